package rwlock

import "github.com/lockkit/lockkit/internal/race"

// An order tells the race detector what a lock orders, which is what a sync.RWMutex
// does, and catches an Unlock without a writer.
type order struct {
	reads, writes uint32 // only addresses
	// The holder's alone. The detector must not see it, or it would report an Unlock by
	// a goroutine that is not ordered after the Lock, which sync allows.
	writing bool
}

func (o *order) beginRead() { race.Locked(&o.writes) }

func (o *order) endRead() {
	race.Read(&o.reads) // so that overwriting the lock meanwhile is reported
	race.Release(&o.reads)
}

//go:norace
func (o *order) beginWrite() {
	race.Locked(&o.writes)
	race.Acquire(&o.reads)
	o.writing = true
}

//go:norace
func (o *order) hasWriter() bool { return o.writing }

//go:norace
func (o *order) endWrite(misuse string) {
	if !o.writing {
		panic(misuse)
	}
	o.writing = false
	race.Unlocking(&o.writes)
}
