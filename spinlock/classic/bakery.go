package classic

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Bakery is Lamport's bakery lock (Scott, figure 4.2). A party takes a number above
// all that it sees, and waits for the lower ones; ties go to the lower party. An
// acquisition takes O(n) steps. It grants in the order in which numbers were taken.
type Bakery struct {
	roster
	customers []pad.Cell[customer]
}

type customer struct {
	choosing atomics.HiddenBool
	number   atomics.HiddenUint64 // 0 if it is not interested; too wide ever to wrap
}

// NewBakery returns an unlocked lock. It panics unless parties is from 1 to [MaxParties].
func NewBakery(parties int) *Bakery {
	l := new(Bakery)
	l.roster = newRoster("Bakery", l, parties)
	l.customers = make([]pad.Cell[customer], parties)
	return l
}

func (l *Bakery) acquire(self int) {
	mine := l.takeNumber(&l.customers[self].V)
	for i := range l.customers {
		if i == self {
			continue
		}
		other := &l.customers[i].V
		// One that is choosing may have missed our number, and come out below it.
		await(func() bool { return !other.choosing.Load() })
		await(func() bool {
			theirs := other.number.Load()
			return theirs == 0 || theirs > mine || theirs == mine && i > self
		})
	}
}

func (l *Bakery) takeNumber(c *customer) uint64 {
	c.choosing.Store(true)
	var highest uint64
	for i := range l.customers {
		highest = max(highest, l.customers[i].V.number.Load())
	}
	c.number.Store(highest + 1)
	c.choosing.Store(false)
	return highest + 1
}

func (l *Bakery) release(self int) { l.customers[self].V.number.Store(0) }
