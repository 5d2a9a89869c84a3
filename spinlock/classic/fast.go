package classic

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Fast is Lamport's fast lock (Scott, figure 4.3). A party signs two words in turn,
// and has the lock if nobody signed the first in between. Without contention that
// takes five stores and two loads, release included, however many parties there
// are; a collision takes O(n) steps. A party can starve.
type Fast struct {
	roster
	trying []pad.Cell[atomics.HiddenBool]

	// The figure's x and y. A signature is 1 more than the party's number.
	_        pad.Line
	arrived  atomics.HiddenInt32
	claimant atomics.HiddenInt32 // 0 if there is none
	_        pad.Line
}

// NewFast returns an unlocked lock. It panics unless parties is from 1 to [MaxParties].
func NewFast(parties int) *Fast {
	l := new(Fast)
	l.roster = newRoster("Fast", l, parties)
	l.trying = make([]pad.Cell[atomics.HiddenBool], parties)
	return l
}

func (l *Fast) acquire(self int) {
	for !l.attempt(&l.trying[self].V, int32(self)+1) {
		await(func() bool { return l.claimant.Load() == 0 })
	}
}

func (l *Fast) attempt(trying *atomics.HiddenBool, signature int32) bool {
	trying.Store(true)
	l.arrived.Store(signature)
	if l.claimant.Load() != 0 {
		trying.Store(false)
		return false
	}
	l.claimant.Store(signature)
	if l.arrived.Load() == signature {
		return true
	}
	// Once every rival has backed off or released, the last claim stands.
	trying.Store(false)
	for i := range l.trying {
		await(func() bool { return !l.trying[i].V.Load() })
	}
	return l.claimant.Load() == signature
}

func (l *Fast) release(self int) {
	l.claimant.Store(0)
	l.trying[self].V.Store(false)
}
