package classic

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Filter is Peterson's lock for n parties (Scott, §4.1). A party climbs n-1 levels,
// each of which holds back the last to reach it while anybody else is as high. An
// acquisition takes O(n²) loads even without contention. Nobody starves, but a
// party can be overtaken any number of times.
type Filter struct {
	roster
	level   []pad.Cell[atomics.HiddenInt32] // by party; 0 if it is not interested
	yielder []pad.Cell[atomics.HiddenInt32] // by level
}

// NewFilter returns an unlocked lock. It panics unless parties is from 1 to [MaxParties].
func NewFilter(parties int) *Filter {
	l := new(Filter)
	l.roster = newRoster("Filter", l, parties)
	l.level = make([]pad.Cell[atomics.HiddenInt32], parties)
	l.yielder = make([]pad.Cell[atomics.HiddenInt32], parties)
	return l
}

func (l *Filter) acquire(self int) {
	for level := int32(1); int(level) < len(l.level); level++ {
		yielder := &l.yielder[level].V
		l.level[self].V.Store(level)
		yielder.Store(int32(self))
		await(func() bool { return l.aloneAt(level, self) || yielder.Load() != int32(self) })
	}
}

// aloneAt reports whether every party but self is below level.
func (l *Filter) aloneAt(level int32, self int) bool {
	for i := range l.level {
		if i != self && l.level[i].V.Load() >= level {
			return false
		}
	}
	return true
}

func (l *Filter) release(self int) { l.level[self].V.Store(0) }
