package lineup

import (
	"sync"

	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/spinlock"
	"github.com/lockkit/lockkit/spinlock/classic"
)

func special() workload.Kind {
	k := workload.SpecialCases()
	k.Contenders = []workload.Contender{
		syncMutex(), adaptiveMutex(),
		{Name: "nested", Title: "spinlock.Nested", Role: workload.Special, New: nestedTrial},
		{Name: "biased", Title: "spinlock.Biased", Role: workload.Special, New: biasedTrial},
		{Name: "combiner", Title: "queuelock.Combiner", Role: workload.Special, Untimed: true, New: combinerTrial},
		forParties("peterson", 2, func(int) *classic.Peterson { return classic.NewPeterson() }),
		// An acquisition of the filter lock takes n² steps.
		forParties("filter", 64, classic.NewFilter),
		forParties("tournament", classic.MaxParties, classic.NewTournament),
		forParties("bakery", classic.MaxParties, classic.NewBakery),
		forParties("fast", classic.MaxParties, classic.NewFast),
		forParties("graunke-thakkar", classic.MaxParties, classic.NewGraunkeThakkar),
	}
	return k
}

// An ownedLock is a nested lock as one owner sees it.
type ownedLock struct {
	lock  *spinlock.Nested
	owner spinlock.Owner
}

func (l ownedLock) Lock()   { l.lock.Lock(l.owner) }
func (l ownedLock) Unlock() { l.lock.Unlock(l.owner) }

func nestedTrial(c workload.Cell) (*trial.Trial, error) {
	l := workload.NewAlone[spinlock.Nested]()
	return workload.CounterTrial(c, func(w *trial.Worker, g *workload.Counter) {
		workload.CountOn(w, g, ownedLock{l, spinlock.NewOwner()}, countOwned)
	}), nil
}

// biasedTrial makes the first goroutine the preferred one, and the rest guests.
func biasedTrial(c workload.Cell) (*trial.Trial, error) {
	l := workload.NewAlone[spinlock.Biased]()
	return workload.CounterTrial(c, func(w *trial.Worker, g *workload.Counter) {
		if w.ID == 0 {
			workload.CountOn(w, g, l.Preferred(), countPreferred)
		} else {
			workload.CountOn[sync.Locker](w, g, l, workload.LockerLoops().Count)
		}
	}), nil
}

func combinerTrial(c workload.Cell) (*trial.Trial, error) {
	l := workload.NewAlone[queuelock.Combiner]()
	return workload.CounterTrial(c, func(w *trial.Worker, g *workload.Counter) {
		section := func() { *g.Word = workload.Work(*g.Word, g.In) }
		w.Repeat(func() (ops int) {
			own := g.Sink
			for more := true; more; more = g.More(ops) {
				l.Do(section)
				own = workload.Work(own, g.Out)
				ops++
			}
			g.Sink = own
			return ops
		})
	}), nil
}

// forParties returns a classic lock, for cells of up to most goroutines. These
// locks are for study, so they count as peers and are never recommended.
func forParties[L interface{ Party(int) sync.Locker }](name string, most int, build func(parties int) L) workload.Contender {
	return workload.Contender{
		Name: name, Title: "the classic lock " + name, Role: workload.Peer,
		Fits: func(c workload.Cell) bool { return c.N <= most },
		New: func(c workload.Cell) (*trial.Trial, error) {
			l := build(max(c.N, 2)) // a lock for one party would have nothing to do
			return workload.CounterTrial(c, func(w *trial.Worker, g *workload.Counter) {
				workload.CountOn(w, g, l.Party(w.ID), workload.LockerLoops().Count)
			}), nil
		},
	}
}
