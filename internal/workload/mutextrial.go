package workload

import (
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A counter is one goroutine's view of the shared word.
type counter struct {
	*trial.Worker
	word           *uint64
	in, out, batch int
}

// A visitor is one goroutine's view of a structure.
type visitor struct {
	*trial.Worker
	client client
	batch  int
}

// newLocks returns the locks that c needs, each on a cache line of its own.
func newLocks[L any](c Cell) []*L {
	locks := make([]*L, max(c.locks, 1))
	for i := range locks {
		locks[i] = &new(padded[L]).v
	}
	return locks
}

// lockerTrial sets up c on locks that are called through an interface.
func lockerTrial(c Cell, build func() (sync.Locker, error)) (*trial.Trial, error) {
	locks := make([]sync.Locker, max(c.locks, 1))
	for i := range locks {
		var err error
		if locks[i], err = build(); err != nil {
			return nil, err
		}
	}
	return mutexTrial(c, locks, countLocker, visitLocker), nil
}

// mutexTrial sets up c on locks, given the two loops for their type.
func mutexTrial[L sync.Locker](c Cell, locks []L, count func(L, *counter) int, visit func([]L, *visitor) int) *trial.Trial {
	if c.structure == nil {
		return counterTrial(c, func(g *counter) { countOn(locks[0], g, count) })
	}
	s := c.structure(c)
	clients := make([]client, c.N)
	for id := range clients {
		clients[id] = s.client(dice(id))
	}
	return &trial.Trial{Workers: c.N, Check: s.check, Work: func(w *trial.Worker) {
		g := alone(visitor{w, clients[w.ID], c.batch()})
		if w.Waits == nil {
			w.Repeat(func() int { return visit(locks, g) })
			return
		}
		timed := make([]sync.Locker, len(locks))
		for i, l := range locks {
			timed[i] = withStopwatch(l, w)
		}
		w.Repeat(func() int { return visitLocker(timed, g) })
	}}
}

// counterTrial sets up goroutines that each call run to work on one shared word.
func counterTrial(c Cell, run func(*counter)) *trial.Trial {
	word := alone(uint64(0))
	return &trial.Trial{
		Workers: c.N, Bystanders: c.bystanders, Other: c.other,
		Work:  func(w *trial.Worker) { run(alone(counter{w, word, c.in, c.out, c.batch()})) },
		Check: func(ops int64) error { return checkWord(*word, ops, c.in) },
	}
}

// countOn runs g's round on l: with loop, or if waits are wanted, with a stopwatch.
func countOn[L sync.Locker](l L, g *counter, loop func(L, *counter) int) {
	if g.Waits == nil {
		g.Repeat(func() int { return loop(l, g) })
		return
	}
	timed := withStopwatch(l, g.Worker)
	g.Repeat(func() int { return countLocker(timed, g) })
}

// A stopwatch is a lock as one goroutine sees it while its waits are timed.
type stopwatch struct {
	lock   sync.Locker
	waits  *trial.Waits
	waited time.Duration
}

func withStopwatch(l sync.Locker, w *trial.Worker) sync.Locker {
	return alone(stopwatch{lock: l, waits: w.Waits})
}

func (s *stopwatch) Lock() {
	start := rt.Now()
	s.lock.Lock()
	s.waited = rt.Now() - start
}

// Unlock does the bookkeeping, to keep it out of the section.
func (s *stopwatch) Unlock() {
	s.lock.Unlock()
	s.waits.Add(s.waited)
}
