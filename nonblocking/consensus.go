package nonblocking

import "github.com/lockkit/lockkit/internal/atomics"

// Consensus lets any number of goroutines agree on one value, wait-free, with
// one compare-and-swap. Unlike with [sync.OnceValue], every caller brings a
// finished value, so nobody waits for the first.
//
// The zero value is undecided.
type Consensus[T any] struct {
	decision atomics.Pointer[T]
}

// Decide proposes v, and returns the proposal that came first.
func (c *Consensus[T]) Decide(v T) T {
	if first := c.decision.Load(); first != nil {
		return *first
	}
	proposal := v // only an undecided call allocates
	return *decide(&c.decision, &proposal)
}

// Decision returns the agreed value, or false if nobody has proposed one.
func (c *Consensus[T]) Decision() (v T, ok bool) {
	if first := c.decision.Load(); first != nil {
		return *first, true
	}
	return v, false
}

// decide sets decision to proposal if it is still nil, and returns what it holds.
func decide[T any](decision *atomics.Pointer[T], proposal *T) *T {
	if decision.CompareAndSwap(nil, proposal) {
		return proposal
	}
	return decision.Load()
}

// PairConsensus lets parties 0 and 1 agree on one value, wait-free and without
// allocating. It uses one test-and-set, which cannot do the same for three.
//
// The zero value is undecided.
type PairConsensus[T any] struct {
	taken   atomics.Bool
	parties [2]struct {
		proposal      T
		proposed, won bool
	}
}

// Decide proposes v, and returns the proposal that came first.
func (c *PairConsensus[T]) Decide(party int, v T) T {
	checkIndex("PairConsensus", "party", party, len(c.parties))
	me := &c.parties[party]
	if !me.proposed {
		// The proposal goes first: the loser reads it without waiting.
		me.proposal, me.proposed = v, true
		me.won = !c.taken.Swap(true)
	}
	if me.won {
		return me.proposal
	}
	return c.parties[1-party].proposal
}
