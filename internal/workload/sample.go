package workload

import (
	"context"
	"iter"
	"math"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A Sample is one round of one lock on one cell. Times are in nanoseconds, and a
// figure that does not apply is NaN.
type Sample struct {
	Ops      int64
	Cost     float64 // elapsed time for each operation
	CPU      float64 // processor time for each operation
	Fairness float64 // Jain's index
	Other    float64 // units of work that bystanders did in a second
	Tail     float64 // the wait that 999 in 1,000 did not exceed
	Longest  float64
}

// Timed reports whether lock has waits to time on c.
func (lock Contender) Timed(c Cell) bool { return c.N > 1 && !lock.Untimed }

// Measure runs c for d. If anybody can wait it runs it again for the waits, since
// reading the clock costs more than a lock does.
func (lock Contender) Measure(ctx context.Context, c Cell, d time.Duration) (Sample, error) {
	pass := func(timed bool) (trial.Result, error) {
		t, err := lock.New(c)
		if err != nil {
			return trial.Result{}, err
		}
		return t.Run(ctx, d, timed)
	}
	r, err := pass(false)
	s := Sample{Ops: r.Ops, Cost: r.Cost(), CPU: r.CPU / float64(r.Ops), Fairness: r.Fairness, Other: math.NaN()}
	if c.bystanders > 0 {
		s.Other = float64(r.OtherOps) / r.Elapsed.Seconds()
	}
	if err == nil && lock.Timed(c) {
		r, err = pass(true)
	}
	s.Tail, s.Longest = r.Waits.Quantile(0.999), r.Waits.Longest()
	return s, err
}

// FreeShare keeps every usable core busy for d, and returns the share of their time
// that the process got, or NaN. It also brings idle cores up to speed.
func FreeShare(ctx context.Context, d time.Duration) float64 {
	t := trial.Trial{Workers: adaptive.Detect().Cores, Work: hog, Check: func(int64) error { return nil }}
	r, err := t.Run(ctx, d, false)
	if err != nil {
		return math.NaN()
	}
	return r.CPU / float64(r.Elapsed) / float64(t.Workers)
}

// Metrics yields the figures that apply, with their units in benchmark output.
func (s Sample) Metrics() iter.Seq2[string, float64] {
	return func(yield func(string, float64) bool) {
		for _, m := range []struct {
			unit  string
			value float64
		}{
			{"ns/op", s.Cost}, {"cpu-ns/op", s.CPU}, {"p99.9-wait-ns", s.Tail}, {"longest-wait-ns", s.Longest},
			{"fairness", s.Fairness}, {"other-units/s", s.Other},
		} {
			if !math.IsNaN(m.value) && !yield(m.unit, m.value) {
				return
			}
		}
	}
}
