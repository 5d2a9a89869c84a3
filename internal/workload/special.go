package workload

import (
	"sync"

	"github.com/lockkit/lockkit/internal/workload/trial"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/spinlock"
	"github.com/lockkit/lockkit/spinlock/classic"
)

// SpecialCases returns the kind "special": mutexes with an API of their own.
func SpecialCases() Kind {
	return Kind{
		Name: "special", Title: "Special", Op: Mutex().Op,
		Groups: []Group{
			{"uncontended", "Uncontended", []Workload{uncontended()}},
			{"grid", "Contended", []Workload{sections("grid", "", 20, 20, 2, 8), sections("grid", "", 500, 500, 2, 8)}},
		},
		Contenders: []Contender{
			syncMutex(), adaptiveMutex(),
			{Name: "nested", Title: "spinlock.Nested", Role: Special, New: nestedTrial},
			{Name: "biased", Title: "spinlock.Biased", Role: Special, New: biasedTrial},
			{Name: "combiner", Title: "queuelock.Combiner", Role: Special, Untimed: true, New: combinerTrial},
			forParties("peterson", 2, func(int) *classic.Peterson { return classic.NewPeterson() }),
			// An acquisition of the filter lock takes n² steps.
			forParties("filter", 64, classic.NewFilter),
			forParties("tournament", classic.MaxParties, classic.NewTournament),
			forParties("bakery", classic.MaxParties, classic.NewBakery),
			forParties("fast", classic.MaxParties, classic.NewFast),
			forParties("graunke-thakkar", classic.MaxParties, classic.NewGraunkeThakkar),
		},
		Headlines: []Headline{
			{Title: "uncontended", Covers: inGroup("uncontended")},
			{Title: "contended", Covers: inGroup("grid")},
		},
	}
}

// An ownedLock is a nested lock as one owner sees it.
type ownedLock struct {
	lock  *spinlock.Nested
	owner spinlock.Owner
}

func (l ownedLock) Lock()   { l.lock.Lock(l.owner) }
func (l ownedLock) Unlock() { l.lock.Unlock(l.owner) }

func nestedTrial(c Cell) (*trial.Trial, error) {
	l := &new(padded[spinlock.Nested]).v
	return counterTrial(c, func(g *counter) { countOn(ownedLock{l, spinlock.NewOwner()}, g, countOwned) }), nil
}

// biasedTrial makes the first goroutine the preferred one, and the rest guests.
func biasedTrial(c Cell) (*trial.Trial, error) {
	l := &new(padded[spinlock.Biased]).v
	return counterTrial(c, func(g *counter) {
		if g.ID == 0 {
			countOn(l.Preferred(), g, countPreferred)
		} else {
			countOn[sync.Locker](l, g, countLocker)
		}
	}), nil
}

func combinerTrial(c Cell) (*trial.Trial, error) {
	l := &new(padded[queuelock.Combiner]).v
	return counterTrial(c, func(g *counter) {
		section := func() { *g.word = work(*g.word, g.in) }
		g.Repeat(func() (ops int) {
			own := g.Sink
			for more := true; more; more = ops < g.batch && !g.Stop.Load() {
				l.Do(section)
				own = work(own, g.out)
				ops++
			}
			g.Sink = own
			return ops
		})
	}), nil
}

// forParties returns a classic lock, for cells of up to most goroutines. These
// locks are for study, so they count as peers and are never recommended.
func forParties[L interface{ Party(int) sync.Locker }](name string, most int, build func(parties int) L) Contender {
	return Contender{
		Name: name, Title: "the classic lock " + name, Role: Peer,
		Fits: func(c Cell) bool { return c.N <= most },
		New: func(c Cell) (*trial.Trial, error) {
			l := build(max(c.N, 2)) // a lock for one party would have nothing to do
			return counterTrial(c, func(g *counter) { countOn(l.Party(g.ID), g, countLocker) }), nil
		},
	}
}
