package workload

import (
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A Record is the data that readers share. Its words are always equal.
type Record [4]uint64

// After returns r as a write of so many units leaves it.
func (r *Record) After(units int) Record {
	x := Work(r[0], units)
	return Record{x, x, x, x}
}

// A Sharer is one goroutine that reads and writes a record.
type Sharer struct {
	Pace
	Data          *Record // unless a Value or a pointer holds it
	In, Out       int
	share, credit int // in millionths of a write
	writes        int64
	torn          bool
}

const million = 1_000_000

// WritesNext reports whether the next operation is a write, and counts it if so.
func (g *Sharer) WritesNext() bool {
	if g.share == 0 {
		return false
	}
	if g.credit += g.share; g.credit < million {
		return false
	}
	g.credit -= million
	g.writes++
	return true
}

// Read checks r, and returns own after work that depends on r.
func (g *Sharer) Read(r *Record, own uint64) uint64 {
	if r[0] != r[1] || r[0] != r[2] || r[0] != r[3] {
		g.torn = true
	}
	return Work(own^r[0], g.In)
}

// An RWLocker is the part of a reader-writer lock that the workloads use.
type RWLocker interface {
	sync.Locker
	RLock()
	RUnlock()
}

// RWLockerTrial sets up c on a lock that is called through an interface.
func RWLockerTrial(c Cell, l RWLocker) *trial.Trial { return RWTrial(c, l, shareLocker) }

// RWTrial sets up c on a record under l, with the loop for its type: see [Loops].
func RWTrial[L RWLocker](c Cell, l L, loop func(L, *Sharer) int) *trial.Trial {
	data := NewAlone[Record]()
	t := sharingTrial(c, data, func() Record { return *data }, func(waits *trial.Waits) func(*Sharer) int {
		if waits == nil {
			return func(g *Sharer) int { return loop(l, g) }
		}
		timed := Alone(rwStopwatch{stopwatch{lock: l, waits: waits}, l})
		return func(g *Sharer) int { return shareLocker(timed, g) }
	})
	if c.timesReads {
		t.Bystanders, t.Other = 1, func(w *trial.Worker) { readNowAndThen(w, l, data) }
	}
	return t
}

// readNowAndThen pauses between reads, so that each finds the writers in full flow.
func readNowAndThen(w *trial.Worker, l RWLocker, data *Record) {
	timed := rwStopwatch{stopwatch{waits: w.Waits}, l}
	w.Repeat(func() int {
		time.Sleep(100 * time.Microsecond)
		timed.RLock()
		w.Sink += data[0]
		timed.RUnlock()
		return 1
	})
}

// ValueTrial sets up c on a record that v holds, and load fetches.
func ValueTrial[V any](c Cell, v V, loop func(V, *Sharer) int, load func() Record) *trial.Trial {
	return sharingTrial(c, nil, load, func(*trial.Waits) func(*Sharer) int {
		return func(g *Sharer) int { return loop(v, g) }
	})
}

// sharingTrial sets up c, given the loop for a goroutine whose waits, unless nil, are timed.
func sharingTrial(c Cell, data *Record, final func() Record, loopFor func(*trial.Waits) func(*Sharer) int) *trial.Trial {
	sharers := make([]*Sharer, max(c.N, c.requests()))
	newSharer := func(i int, stop *atomic.Bool) Sharer {
		// The first writes are spread out, so that the goroutines are not in step.
		credit := million - 1 - int(int64(i%c.N)*million/int64(c.N))
		return Sharer{Pace: c.pace(stop), Data: data, In: c.in, Out: c.out, share: c.writes, credit: credit}
	}
	check := func(int64) error {
		var writes int64
		for _, g := range sharers {
			if g.torn {
				return errors.New("a reader saw half of a write")
			}
			writes += g.writes
		}
		return checkWord(final()[0], writes, c.in)
	}
	if c.takes == 0 {
		return &trial.Trial{Workers: c.N, Check: check, Work: func(w *trial.Worker) {
			g, loop := Alone(newSharer(w.ID, w.Stop)), loopFor(w.Waits)
			sharers[w.ID] = g
			w.Repeat(func() int { return loop(g) })
		}}
	}
	for i := range sharers {
		sharers[i] = Alone(newSharer(i, never))
	}
	loop := loopFor(nil)
	return requestTrial(c, func(i int) { loop(sharers[i]) }, check)
}

// An rwStopwatch is a stopwatch that also times the waits of a reader.
type rwStopwatch struct {
	stopwatch
	readLock RWLocker
}

func (s *rwStopwatch) RLock() {
	start := rt.Now()
	s.readLock.RLock()
	s.waited = rt.Now() - start
}

func (s *rwStopwatch) RUnlock() {
	s.readLock.RUnlock()
	s.waits.Add(s.waited)
}
