package numa

import (
	"runtime"
	"slices"
)

// A Node is a set of CPUs that are equally far from memory.
type Node struct {
	ID   int   // the system's number for it; there may be gaps
	CPUs []int // ascending
}

// A Topology says which CPUs are near each other.
//
// One of your own needs only Nodes: Topology{Nodes: nodes}. [Parse] and [Host] fill
// in Caches as well, so compare their result with it by Nodes and not as a whole.
type Topology struct {
	// Nodes is ordered by ID. No CPU is in two nodes, and no node is without CPUs.
	Nodes []Node

	// Caches lists the groups of CPUs that share a last-level cache, ordered by
	// their lowest CPU. A node of a chiplet processor has several groups, and a
	// group can span nodes. A CPU whose caches are unknown is in none.
	Caches [][]int
}

// Host returns the topology of the CPUs that this process may run on, given its
// cpuset and affinity; [Parse] gives that of the whole machine. It is read once, at
// first need, and the caller gets a copy. Systems other than Linux have one node, and
// so does one whose sysfs Parse rejects.
func Host() Topology {
	t := hostTopology()
	t.Nodes, t.Caches = slices.Clone(t.Nodes), slices.Clone(t.Caches)
	for i := range t.Nodes {
		t.Nodes[i].CPUs = slices.Clone(t.Nodes[i].CPUs)
	}
	for i := range t.Caches {
		t.Caches[i] = slices.Clone(t.Caches[i])
	}
	return t
}

// ByCache returns t with each node split into the parts that share a last-level
// cache, for locks that are to stay on one chiplet. The parts are numbered from 0,
// in the order of their nodes.
func (t Topology) ByCache() Topology {
	cacheOf := make(map[int]int) // counts from 1, so that 0 is unknown
	var split Topology
	for i, cpus := range t.Caches {
		split.Caches = append(split.Caches, slices.Clone(cpus))
		for _, cpu := range cpus {
			cacheOf[cpu] = i + 1
		}
	}
	for _, node := range t.Nodes {
		parts := make(map[int]int)
		for _, cpu := range node.CPUs {
			id, ok := parts[cacheOf[cpu]]
			if !ok {
				id = len(split.Nodes)
				parts[cacheOf[cpu]] = id
				split.Nodes = append(split.Nodes, Node{ID: id})
			}
			split.Nodes[id].CPUs = append(split.Nodes[id].CPUs, cpu)
		}
	}
	return split
}

// within returns t without the CPUs that are not allowed, nor the nodes and caches
// that this leaves empty.
func (t Topology) within(allowed []int) (part Topology) {
	forNodes, forCaches := newUnclaimed(allowed), newUnclaimed(allowed)
	for _, node := range t.Nodes {
		if cpus := forNodes.claim(node.CPUs); cpus != nil {
			part.Nodes = append(part.Nodes, Node{ID: node.ID, CPUs: cpus})
		}
	}
	for _, cache := range t.Caches {
		if cpus := forCaches.claim(cache); cpus != nil {
			part.Caches = append(part.Caches, cpus)
		}
	}
	slices.SortFunc(part.Caches, slices.Compare)
	return part
}

// oneNode is the topology of a machine of which nothing is known.
func oneNode() Topology {
	return Topology{Nodes: []Node{{CPUs: appendRange(nil, 0, runtime.NumCPU()-1)}}}
}
