package rwlock

import "github.com/lockkit/lockkit/internal/race"

// An order tells the race detector what a lock orders, which is what a sync.RWMutex
// does. Its fields are only addresses.
type order struct{ reads, writes uint32 }

func (o *order) beginRead() { race.Locked(&o.writes) }

func (o *order) endRead() { race.Release(&o.reads) }

func (o *order) beginWrite() {
	race.Locked(&o.writes)
	race.Acquire(&o.reads)
}

func (o *order) endWrite() { race.Unlocking(&o.writes) }
