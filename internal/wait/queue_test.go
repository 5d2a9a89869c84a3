//go:build !explore

package wait

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQueueMatchesASlice(t *testing.T) {
	var (
		q      Queue[int]
		want   []*Waiter[int]
		random = rand.New(rand.NewPCG(1, 2))
	)
	if q.PopFront() != nil {
		t.Fatal("an empty queue gave a waiter")
	}
	for step := range 2000 {
		w, queued := new(Waiter[int]), true
		switch op := random.IntN(5); {
		case op == 0 || len(want) == 0:
			q.PushBack(w)
			want = append(want, w)
		case op == 1:
			q.PushFront(w)
			want = slices.Insert(want, 0, w)
		case op == 2:
			w, queued, want = q.PopFront(), false, want[1:]
		default:
			i := random.IntN(len(want))
			w, queued = want[i], false
			q.Remove(w)
			want = slices.Delete(want, i, i+1)
		}
		var got []*Waiter[int]
		for w := q.Front(); w != nil; w = w.Next() {
			got = append(got, w)
		}
		if !slices.Equal(got, want) || q.Len() != len(want) || w.Queued() != queued {
			t.Fatalf("step %d: queue %v of length %d, want %v; Queued() = %v", step, got, q.Len(), want, w.Queued())
		}
	}
}
