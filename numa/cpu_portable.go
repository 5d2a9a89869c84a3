//go:build !linux || purego || lockkit_explore

package numa

// currentCPU has no way to ask, so everybody is on one node.
func currentCPU() int { return 0 }
