package classic

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// GraunkeThakkar is the array-based queue lock of Graunke and Thakkar (Scott, §4.3).
// Each party owns a flag, which it flips to release. An arrival learns from one swap
// whose flag to watch, so a hand-over disturbs one waiter. It grants strictly in
// arrival order.
type GraunkeThakkar struct {
	roster
	flags []pad.Cell[atomics.HiddenUint32] // 0 or 1

	// tail is twice the last party to arrive, plus the value that its flag will
	// have once it has released. At first, that says that party 0 has.
	_    pad.Line
	tail atomics.HiddenUint32
	_    pad.Line
}

// NewGraunkeThakkar returns an unlocked lock. It panics unless parties is from 1 to [MaxParties].
func NewGraunkeThakkar(parties int) *GraunkeThakkar {
	l := new(GraunkeThakkar)
	l.roster = newRoster("GraunkeThakkar", l, parties)
	l.flags = make([]pad.Cell[atomics.HiddenUint32], parties)
	return l
}

func (l *GraunkeThakkar) acquire(self int) {
	prev := l.tail.Swap(2*uint32(self) + l.flipped(self))
	// The flag cannot flip back unseen: its owner's next turn comes after ours.
	await(func() bool { return l.flags[prev/2].V.Load() == prev%2 })
}

func (l *GraunkeThakkar) release(self int) { l.flags[self].V.Store(l.flipped(self)) }

func (l *GraunkeThakkar) flipped(self int) uint32 { return 1 - l.flags[self].V.Load() }
