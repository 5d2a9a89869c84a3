//go:build lockkit_explore

package table

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Records keeps a V for each lock until the execution ends.
type Records[V any] struct {
	byWord sim.Fresh[map[*atomics.HiddenUint32]*V]
}

// Find returns the lock's record. No schedule depends on the mark, so it is left out.
func (r *Records[V]) Find(word *atomics.HiddenUint32, _ uint32) *V {
	byWord := r.byWord.Get()
	if *byWord == nil {
		*byWord = map[*atomics.HiddenUint32]*V{}
	}
	if (*byWord)[word] == nil {
		(*byWord)[word] = &new([2]pad.Cell[V])[0].V
	}
	return (*byWord)[word]
}

// Claim is [Records.Find].
func (r *Records[V]) Claim(word *atomics.HiddenUint32, mark uint32) *V { return r.Find(word, mark) }
