package classic

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Peterson is Peterson's lock for two parties (Scott, figure 4.1). A party declares
// its interest and then offers to wait; of two that are interested, the one that
// offered last does. Once it has offered, a party is not overtaken.
type Peterson struct {
	roster
	duel duel
}

// NewPeterson returns an unlocked lock for parties 0 and 1.
func NewPeterson() *Peterson {
	l := new(Peterson)
	l.roster = newRoster("Peterson", &l.duel, 2)
	return l
}

// A duel is Peterson's algorithm between sides 0 and 1.
type duel struct {
	_          pad.Line
	interested [2]atomics.HiddenBool
	yielder    atomics.HiddenInt32
	_          pad.Line
}

func (d *duel) acquire(side int) {
	d.interested[side].Store(true)
	d.yielder.Store(int32(side))
	await(func() bool { return !d.interested[1-side].Load() || d.yielder.Load() != int32(side) })
}

func (d *duel) release(side int) { d.interested[side].Store(false) }
