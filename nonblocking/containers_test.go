//go:build !lockkit_explore

package nonblocking

import (
	"runtime"
	"slices"
	"testing"
	"weak"
)

type bag[T any] struct {
	put  func(party int, v T)
	take func(party int) (T, bool)
}

func bags[T any](parties int) map[string]bag[T] {
	s, q, r := new(Stack[T]), new(Queue[T]), NewRecyclingStack[T](parties)
	return map[string]bag[T]{
		"Stack":          {func(_ int, v T) { s.Push(v) }, func(int) (T, bool) { return s.Pop() }},
		"Queue":          {func(_ int, v T) { q.Enqueue(v) }, func(int) (T, bool) { return q.Dequeue() }},
		"RecyclingStack": {r.Push, r.Pop},
	}
}

// checkPermutation fails unless the lists hold 0 to n-1 between them, once each.
func checkPermutation(t *testing.T, lists [][]int, n int) {
	t.Helper()
	all := slices.Concat(lists...)
	slices.Sort(all)
	if len(all) != n {
		t.Fatalf("got %d values, want %d", len(all), n)
	}
	for i, v := range all {
		if v != i {
			t.Fatalf("got %d where %d belongs", v, i)
		}
	}
}

// The values are pointers and nothing else synchronizes, so that the race detector
// checks the hand-over.
func TestEveryValueComesOutOnce(t *testing.T) {
	const parties = 4
	each := scaled(50_000)
	for name, b := range bags[*int](parties) {
		t.Run(name, func(t *testing.T) {
			got := make([][]int, parties)
			together(parties, func(party int) {
				for i := range each {
					b.put(party, new(party*each+i))
					if v, ok := b.take(party); ok {
						got[party] = append(got[party], *v)
					}
				}
			})
			checkPermutation(t, got, parties*each)
		})
	}
}

func TestTakenValuesAreNotKeptAlive(t *testing.T) {
	for name, b := range bags[*[64]byte](1) {
		v := new([64]byte)
		w := weak.Make(v)
		b.put(0, v)
		b.take(0)
		runtime.GC()
		if w.Value() != nil {
			t.Errorf("%s still holds a value that it gave out", name)
		}
		runtime.KeepAlive(b)
	}
}

func TestRecyclingStackDoesNotAllocate(t *testing.T) {
	for name, popper := range map[string]int{"one party": 0, "producer and consumer": 1} {
		s := NewRecyclingStack[int](16)
		round := func() {
			for i := range 1000 {
				s.Push(0, i)
			}
			for range 1000 {
				s.Pop(popper)
			}
		}
		for range 20 {
			round()
		}
		if n := testing.AllocsPerRun(1, round); n != 0 {
			t.Errorf("%s: %v allocations in 1000 pushes and pops", name, n)
		}
	}
}
