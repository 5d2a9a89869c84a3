package workload

import (
	"slices"
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A Counter is one goroutine's view of the shared word.
type Counter struct {
	Pace
	Word    *uint64
	In, Out int
}

// A Visitor is one goroutine's view of a structure.
type Visitor struct {
	Pace
	client
}

// Loops are the measured loops for one type of mutex. Lock and Unlock inline, as
// in a user's code, only if called on the concrete type: neither an interface nor
// a type parameter will do. So a type that is to be measured that way brings its
// own copies of those in [LockerLoops].
type Loops[L sync.Locker] struct {
	Count func(L, *Counter) (ops int)
	Visit func([]L, *Visitor) (ops int)
	Defer func(L, *Counter) // one operation
}

// A call is a way for a workload to call its lock.
type call int

const (
	direct   call = iota
	deferred      // in a function that defers Unlock
	indirect      // through an interface, whatever the lock
)

// LockerTrial sets up c on locks that are called through an interface.
func LockerTrial(c Cell, build func() (sync.Locker, error)) (*trial.Trial, error) {
	return MutexTrial(c, build, LockerLoops())
}

// MutexTrial sets up c on as many new locks as it needs.
func MutexTrial[L sync.Locker](c Cell, build func() (L, error), loops Loops[L]) (*trial.Trial, error) {
	locks := make([]L, max(c.locks, 1))
	for i := range locks {
		var err error
		if locks[i], err = build(); err != nil {
			return nil, err
		}
	}
	if c.structure != nil {
		return structureTrial(c, locks, loops.Visit), nil
	}
	l, count := locks[0], loops.Count
	switch c.call {
	case indirect:
		count = func(l L, g *Counter) int { return countLocker(l, g) }
	case deferred:
		count = func(l L, g *Counter) (ops int) {
			for more := true; more; more = g.More(ops) {
				loops.Defer(l, g)
				ops++
			}
			return ops
		}
	}
	if c.takes == 0 {
		return CounterTrial(c, func(w *trial.Worker, g *Counter) { CountOn(w, g, l, count) }), nil
	}
	word := NewAlone[uint64]()
	counters := slices.Repeat([]Counter{{c.pace(never), word, c.in, c.out}}, c.requests())
	return requestTrial(c, func(i int) { count(l, &counters[i]) }, func(ops int64) error { return checkWord(*word, ops, c.in) }), nil
}

func structureTrial[L sync.Locker](c Cell, locks []L, visit func([]L, *Visitor) int) *trial.Trial {
	s := c.structure(c)
	clients := make([]client, c.N)
	for id := range clients {
		clients[id] = s.client(dice(id))
	}
	return &trial.Trial{Workers: c.N, Check: s.check, Work: func(w *trial.Worker) {
		g := Alone(Visitor{c.pace(w.Stop), clients[w.ID]})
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

// CounterTrial sets up goroutines that each call run to work on one shared word.
func CounterTrial(c Cell, run func(*trial.Worker, *Counter)) *trial.Trial {
	word := NewAlone[uint64]()
	return &trial.Trial{
		Workers: c.N, Bystanders: c.bystanders, Other: c.other, LockThreads: c.threads,
		Work:  func(w *trial.Worker) { run(w, Alone(Counter{c.pace(w.Stop), word, c.in, c.out})) },
		Check: func(ops int64) error { return checkWord(*word, ops, c.in) },
	}
}

// CountOn runs w's round on l: with loop, or if waits are wanted, with a stopwatch.
func CountOn[L sync.Locker](w *trial.Worker, g *Counter, l L, loop func(L, *Counter) int) {
	if w.Waits == nil {
		w.Repeat(func() int { return loop(l, g) })
		return
	}
	timed := withStopwatch(l, w)
	w.Repeat(func() int { return countLocker(timed, g) })
}

// A stopwatch is a lock as one goroutine sees it while its waits are timed.
type stopwatch struct {
	lock   sync.Locker
	waits  *trial.Waits
	waited time.Duration
}

func withStopwatch(l sync.Locker, w *trial.Worker) sync.Locker {
	return Alone(stopwatch{lock: l, waits: w.Waits})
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
