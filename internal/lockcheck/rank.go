package lockcheck

import (
	"math"
	"slices"
)

// No edge leads to a lower rank, so a cycle lies within one, and a consistent order
// needs no search however large it is. This is Pearce and Kelly's dynamic topological
// sort, with ties for the cycles, which here may be harmless and stay.

const (
	unranked  = 0
	forgotten = math.MinInt64
)

// rerank makes room for an edge. The graph is locked.
//
//go:norace
func rerank(from, to *lock) {
	graph.ranks++
	if from.rank == unranked || from.rank > to.rank && from.in.first == nil {
		from.rank = -graph.ranks
	}
	if to.rank == unranked || from.rank > to.rank && to.out.first == nil {
		to.rank = graph.ranks
	}
	if from.rank <= to.rank {
		return
	}

	// Only locks between the two ranks move: those that lead to from go down, those
	// that to leads to go up, and they share out the ranks that they had.
	after := between(to, to.rank, from.rank, true)
	before := between(from, to.rank, from.rank, false)
	beforeWalk := graph.lastID
	beforeRanks, afterRanks := ranksOf(before), ranksOf(after)
	pool := slices.Concat(beforeRanks, afterRanks)
	slices.Sort(pool)
	pool = slices.Compact(pool)
	pivot := pool[len(beforeRanks)-1]

	lowered := make([]int64, len(before))
	for i, l := range before {
		place, _ := slices.BinarySearch(beforeRanks, l.rank)
		lowered[i] = pool[place]
	}
	var onCycle []*lock
	for _, l := range after {
		if l.visited == beforeWalk {
			onCycle = append(onCycle, l)
			continue
		}
		place, _ := slices.BinarySearch(afterRanks, l.rank)
		l.rank = max(pivot, pool[len(pool)-len(afterRanks)+place])
	}
	for i, l := range before {
		l.rank = lowered[i]
	}
	for _, l := range onCycle {
		l.rank = pivot
	}
}

// between returns start and the locks that it leads to, or that lead to it, through
// ranks from low to high.
//
//go:norace
func between(start *lock, low, high int64, forward bool) []*lock {
	walk := newID()
	start.visited = walk
	found := []*lock{start}
	for i := 0; i < len(found); i++ {
		n := found[i].in.first
		if forward {
			n = found[i].out.first
		}
		for ; n != nil; n = n.next {
			l := n.owner.from
			if forward {
				l = n.owner.to
			}
			if n.owner.hold == nil && l.visited != walk && low <= l.rank && l.rank <= high {
				l.visited = walk
				found = append(found, l)
			}
		}
	}
	return found
}

// ranksOf returns the distinct ranks in order.
//
//go:norace
func ranksOf(locks []*lock) []int64 {
	ranks := make([]int64, len(locks))
	for i, l := range locks {
		ranks[i] = l.rank
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}
