package numa

import (
	"errors"
	"fmt"
)

// A Placement tells a lock how many nodes there are, and which of them the caller
// is on. The zero value stands for that of [Host]. Any number of locks and
// goroutines may share one.
//
// No lock waits for the host's topology. The first to be contended has a short-lived
// goroutine read it, and until then all act as on one node. Calling [Placement.Nodes]
// reads it at once.
type Placement struct {
	nodes  int         // 0 in the zero value
	locate *func() int // a pointer keeps the locks comparable, as a sync.Mutex is
}

// NewPlacement returns a placement of your own, with 1 to 16384 nodes. It panics
// on another count, or if locate is nil.
//
// locate returns the caller's node, from 0 to nodes-1. It may return anything at
// any time: other numbers are folded into that range. It is called concurrently
// from inside the locks, and must not panic, block, or use a lock that it places.
func NewPlacement(nodes int, locate func() int) Placement {
	if nodes < 1 || nodes > maxCPUs {
		panic(fmt.Sprintf("lockkit: numa.NewPlacement with %d nodes; want 1 to %d", nodes, maxCPUs))
	}
	if locate == nil {
		panic("lockkit: numa.NewPlacement with a nil function")
	}
	return Placement{nodes, &locate}
}

// Placement returns the placement that looks the caller's CPU up in t.Nodes, and
// puts an unlisted one in the first. It fails unless t has nodes, each has CPUs, and
// every CPU is listed once and numbered from 0 to 16383.
//
// The CPU is remembered for each of Go's processors, and about one look-up in a
// hundred makes a system call to refresh it. With one node there is no look-up.
// Outside Linux, and under the purego tag, every caller counts as on CPU 0.
func (t Topology) Placement() (Placement, error) {
	table, err := t.table()
	if err != nil {
		return Placement{}, err
	}
	return NewPlacement(len(t.Nodes), table.callersNode), nil
}

// A nodeTable has each CPU's node. It counts from 1, so that 0 is unlisted.
type nodeTable []int

func (t Topology) table() (nodeOf nodeTable, _ error) {
	if len(t.Nodes) == 0 {
		return nil, errors.New("lockkit: the topology has no nodes")
	}
	for i, node := range t.Nodes {
		if len(node.CPUs) == 0 {
			return nil, fmt.Errorf("lockkit: node %d has no CPUs", node.ID)
		}
		for _, cpu := range node.CPUs {
			if cpu < 0 || cpu >= maxCPUs {
				return nil, fmt.Errorf("lockkit: node %d has CPU %d; want 0 to %d", node.ID, cpu, maxCPUs-1)
			}
			for len(nodeOf) <= cpu {
				nodeOf = append(nodeOf, 0)
			}
			if nodeOf[cpu] != 0 {
				return nil, fmt.Errorf("lockkit: CPU %d is in node %d and again in node %d", cpu, t.Nodes[nodeOf[cpu]-1].ID, node.ID)
			}
			nodeOf[cpu] = i + 1
		}
	}
	return nodeOf, nil
}

// callersNode is not instrumented because the host's table is published unseen.
//
//go:norace
func (nodeOf nodeTable) callersNode() int {
	if cpu := currentCPU(); cpu < len(nodeOf) {
		return max(nodeOf[cpu]-1, 0)
	}
	return 0
}

// Nodes returns the number of nodes.
func (p Placement) Nodes() int {
	if p.nodes == 0 {
		p = hostPlacement()
	}
	return p.nodes
}

// Node returns the node that the caller is likely to be on, from 0 to p.Nodes()-1.
// That is an index into [Topology.Nodes], and not an ID.
func (p Placement) Node() int {
	if p.nodes == 0 {
		p = hostPlacement()
	}
	if p.nodes == 1 {
		return 0
	}
	node := uint((*p.locate)())
	if node >= uint(p.nodes) {
		node %= uint(p.nodes)
	}
	return int(node)
}

// resolve is how a lock gets at its placement, since Node and Nodes may wait for
// files. The host's can turn from one node into several at any time.
func (p Placement) resolve() Placement {
	if p.nodes == 0 {
		return hostPlacementNow()
	}
	return p
}

// knownNodes is Nodes for uncontended paths. It returns 0 rather than have sysfs read.
func (p Placement) knownNodes() int {
	if p.nodes == 0 {
		return knownHostNodes()
	}
	return p.nodes
}
