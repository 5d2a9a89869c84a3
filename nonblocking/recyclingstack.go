package nonblocking

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// RecyclingStack is a lock-free stack that reuses its nodes under [Hazards]. In
// steady state it allocates nothing, even if some parties only push and others
// only pop. In return it needs party numbers, and never gives memory back.
type RecyclingStack[T any] struct {
	hazards *Hazards[recycledNode[T]]
	caches  []pad.Cell[[]*recycledNode[T]] // each party's own free nodes
	tops    [lists]pad.Cell[atomics.Pointer[recycledNode[T]]]
	_       pad.Line
}

// There are two Treiber stacks. A node that leaves one passes through a scan before
// it enters the same one again, so a protected top has an unchanged next.
const (
	live  = iota // the values
	spare        // free nodes that did not fit in a party's cache
	lists
)

type recycledNode[T any] struct {
	// One link for each list: a node can go from spare to live while a slow party
	// still reads its old link.
	next  [lists]*recycledNode[T]
	value T
}

// NewRecyclingStack returns an empty stack for 1 to [MaxParties] parties.
func NewRecyclingStack[T any](parties int) *RecyclingStack[T] {
	checkCount("NewRecyclingStack", "parties", parties)
	s := &RecyclingStack[T]{caches: make([]pad.Cell[[]*recycledNode[T]], parties)}
	s.hazards = NewHazards(parties, 1, s.recycle)
	return s
}

// Push puts v on top.
func (s *RecyclingStack[T]) Push(party int, v T) {
	checkIndex("RecyclingStack", "party", party, len(s.caches))
	node := s.obtain(party)
	node.value = v
	s.link(live, node)
}

// Pop removes and returns the top value, or returns false if there is none.
func (s *RecyclingStack[T]) Pop(party int) (v T, ok bool) {
	checkIndex("RecyclingStack", "party", party, len(s.caches))
	node := s.unlink(live, party)
	if node == nil {
		return v, false
	}
	v, node.value = node.value, v
	s.hazards.Retire(party, node)
	return v, true
}

func (s *RecyclingStack[T]) link(list int, node *recycledNode[T]) {
	top := &s.tops[list].V
	for losses := 0; ; losses++ {
		node.next[list] = top.Load()
		if top.CompareAndSwap(node.next[list], node) {
			return
		}
		backOff(losses)
	}
}

// unlink leaves its slot set. That holds back one node, and clearing it would cost
// a locked instruction.
func (s *RecyclingStack[T]) unlink(list, party int) *recycledNode[T] {
	top := &s.tops[list].V
	for losses := 0; ; losses++ {
		node := s.hazards.protect(party, 0, top)
		if node == nil || top.CompareAndSwap(node, node.next[list]) {
			return node
		}
		backOff(losses)
	}
}

func (s *RecyclingStack[T]) obtain(party int) *recycledNode[T] {
	cache := &s.caches[party].V
	if last := len(*cache) - 1; last >= 0 {
		node := (*cache)[last]
		*cache = (*cache)[:last]
		return node
	}
	if node := s.unlink(spare, party); node != nil {
		return node
	}
	return new(recycledNode[T])
}

func (s *RecyclingStack[T]) recycle(party int, node *recycledNode[T]) {
	if cache := &s.caches[party].V; len(*cache) < s.hazards.MaxRetired() {
		*cache = append(*cache, node)
	} else {
		s.link(spare, node)
	}
}
