package workload

import (
	"errors"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A record is the data that readers share. Its words are always equal.
type record [4]uint64

// after returns r as a write of so many units leaves it.
func (r *record) after(units int) record {
	x := work(r[0], units)
	return record{x, x, x, x}
}

// A sharer is one goroutine that reads and writes a record.
type sharer struct {
	*trial.Worker
	data                   *record // unless a Value or a pointer holds it
	units, batch           int
	writeEvery, untilWrite int
	writes                 int64
	torn                   bool
}

// writesNext reports whether the next operation is a write, and counts it if so.
func (g *sharer) writesNext() bool {
	if g.writeEvery == 0 {
		return false
	}
	if g.untilWrite--; g.untilWrite > 0 {
		return false
	}
	g.untilWrite = g.writeEvery
	g.writes++
	return true
}

// read checks r, and returns own after work that depends on r.
func (g *sharer) read(r *record, own uint64) uint64 {
	if r[0] != r[1] || r[0] != r[2] || r[0] != r[3] {
		g.torn = true
	}
	return work(own^r[0], g.units)
}

// rwTrial sets up c on a record under l.
func rwTrial[L rwLocker](c Cell, l L, loop func(L, *sharer) int) *trial.Trial {
	data := alone(record{})
	return sharingTrial(c, func() record { return *data }, func(g *sharer) {
		g.data = data
		if g.Waits == nil {
			g.Repeat(func() int { return loop(l, g) })
			return
		}
		timed := alone(rwStopwatch{stopwatch{lock: l, waits: g.Waits}, l})
		g.Repeat(func() int { return shareLocker(timed, g) })
	})
}

// valueTrial sets up c on a record that v holds, and load fetches.
func valueTrial[V any](c Cell, v V, loop func(V, *sharer) int, load func() record) *trial.Trial {
	return sharingTrial(c, load, func(g *sharer) { g.Repeat(func() int { return loop(v, g) }) })
}

func sharingTrial(c Cell, final func() record, run func(*sharer)) *trial.Trial {
	sharers := make([]padded[sharer], c.N)
	return &trial.Trial{
		Workers: c.N,
		Work: func(w *trial.Worker) {
			g := &sharers[w.ID].v
			// The first writes are spread out, so that the goroutines are not in step.
			*g = sharer{Worker: w, units: c.in, batch: c.batch(), writeEvery: c.writeEvery, untilWrite: 1 + w.ID*c.writeEvery/c.N}
			run(g)
		},
		Check: func(int64) error {
			var writes int64
			for i := range sharers {
				if sharers[i].v.torn {
					return errors.New("a reader saw half of a write")
				}
				writes += sharers[i].v.writes
			}
			return checkWord(final()[0], writes, c.in)
		},
	}
}

// An rwStopwatch is a stopwatch that also times the waits of a reader.
type rwStopwatch struct {
	stopwatch
	readLock rwLocker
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
