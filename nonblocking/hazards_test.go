//go:build !lockkit_explore

package nonblocking

import (
	"slices"
	"sync/atomic"
	"testing"
)

func TestHazardsHoldBackOnlyWhatIsProtected(t *testing.T) {
	const parties, slots = 20, 3
	freed := map[*int]int{}
	h := NewHazards(parties, slots, func(party int, node *int) {
		if party != 1 {
			t.Errorf("free was told party %d, want 1", party)
		}
		freed[node]++
	})
	var source atomic.Pointer[int]
	var held []*int
	const total = 2000
	for i := range total {
		source.Store(new(i))
		if i < parties*slots { // every party protects all that it can, and stalls
			held = append(held, h.Protect(i/slots, i%slots, &source))
		}
		h.Retire(1, source.Swap(nil))
		if waiting := i + 1 - len(freed); waiting > h.MaxRetired() {
			t.Fatalf("%d nodes are retired and not freed, want at most %d", waiting, h.MaxRetired())
		}
	}
	for i, node := range held {
		if left := h.Scan(1); left != len(held)-i || freed[node] != 0 {
			t.Fatalf("with %d slots cleared: %d nodes left, and a protected one freed %d times", i, left, freed[node])
		}
		h.Clear(i/slots, i%slots)
	}
	if left := h.Scan(1); left != 0 || len(freed) != total {
		t.Errorf("%d nodes left and %d freed, want 0 and %d", left, len(freed), total)
	}
	for node, times := range freed {
		if times != 1 {
			t.Errorf("node %d was freed %d times", *node, times)
		}
	}
}

// A pop stalls just before its swap, while another party pops A and B and pushes C.
func TestABAWithoutHazardPointers(t *testing.T) {
	stalledPopSucceeds := func(s *RecyclingStack[string]) bool {
		s.Push(0, "B")
		s.Push(0, "A")
		top := &s.tops[live].V
		node := s.hazards.Protect(0, 0, top)
		next := node.next[live]

		s.Pop(1)
		s.Pop(1)
		s.hazards.Clear(1, 0)
		s.hazards.Scan(1)
		s.Push(1, "C")
		return top.CompareAndSwap(node, next)
	}

	guarded := eagerStack(2)
	if stalledPopSucceeds(guarded) {
		t.Error("a protected node came back to the top")
	}
	if got := popAll(guarded); !slices.Equal(got, []string{"C"}) {
		t.Errorf("the stack holds %q, want C", got)
	}

	blind := eagerStack(2)
	blind.hazards.slots = nil // scans see no hazard pointers
	if !stalledPopSucceeds(blind) {
		t.Fatal("A's node did not come back to the top, so the test shows nothing")
	}
	// The stalled pop took C, so the stack should be empty, but B's freed node is on it.
	if got := popAll(blind); !slices.Equal(got, []string{""}) {
		t.Errorf("the stack holds %q, want one freed node", got)
	}
}

func popAll(s *RecyclingStack[string]) (values []string) {
	for v, ok := s.Pop(0); ok; v, ok = s.Pop(0) {
		values = append(values, v)
	}
	return values
}
