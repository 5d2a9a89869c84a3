package rwlock

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/race"
)

// A word is an atomic word that the race detector does not see. It would take the
// readers' updates for synchronization, and miss two of them writing.
type word struct{ v atomics.Uint64 }

func (w *word) load() uint64 { return race.Peek64(&w.v) }

func (w *word) add(delta uint64) uint64 {
	race.Disable()
	v := w.v.Add(delta)
	race.Enable()
	return v
}

func (w *word) sub(delta uint64) uint64 { return w.add(-delta) }

func (w *word) compareAndSwap(from, to uint64) bool {
	race.Disable()
	swapped := w.v.CompareAndSwap(from, to)
	race.Enable()
	return swapped
}

// An order tells the race detector what a lock made of words really orders. Its
// fields are only addresses.
type order struct{ reads, writes byte }

func (o *order) beginRead() { race.Acquire(&o.writes) }

func (o *order) endRead() { race.Release(&o.reads) }

func (o *order) beginWrite() {
	race.Acquire(&o.writes)
	race.Acquire(&o.reads)
}

func (o *order) endWrite() { race.Release(&o.writes) }
