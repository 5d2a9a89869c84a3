//go:build lockkit_explore

package numa

// A schedule must replay on any machine, so the explorer's host has one node.

func hostTopology() Topology { return oneNode() }

func hostPlacement() Placement { return Placement{nodes: 1} }

func hostPlacementNow() Placement { return hostPlacement() }

func knownHostNodes() int { return 0 }

// Only the native twin reads the host.
var _ = parseAllowed
