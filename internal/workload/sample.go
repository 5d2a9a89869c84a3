package workload

import (
	"context"
	"iter"
	"math"
	"slices"
	"time"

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
	Read     float64 // the median wait of a reader among writers

	// P99 is what 99 in 100 did not exceed: of the latencies of requests; else of the
	// waits; and for a lone goroutine, of an operation's mean time in each batch.
	P99      float64
	requests bool
}

// Timed reports whether lock needs a second pass on c, to time its waits.
func (lock Contender) Timed(c Cell) bool { return c.Contended() && c.takes == 0 && !lock.Untimed }

// Measure runs c for d. If anybody can wait it runs it again for the waits, since
// reading the clock costs more than a lock does. Bursts need one pass, but get the
// time of two: their slowest percent is few requests.
func (lock Contender) Measure(ctx context.Context, c Cell, d time.Duration) (Sample, error) {
	if c.Bursty() {
		d *= 2
	}
	pass := func(timed bool) (trial.Result, error) {
		t, err := lock.New(c)
		if err != nil {
			return trial.Result{}, err
		}
		return t.Run(ctx, d, timed)
	}
	r, err := pass(false)
	s := Sample{
		Ops: r.Ops, Cost: r.Cost(), CPU: r.CPU / float64(r.Ops), Fairness: r.Fairness,
		Read: r.OtherWaits.Quantile(0.5), Other: math.NaN(), P99: math.NaN(), requests: c.takes > 0,
	}
	if c.bystanders > 0 {
		s.Other = float64(r.OtherOps) / r.Elapsed.Seconds()
	}
	switch {
	case s.requests:
		s.P99 = r.Spans.Quantile(0.99)
	case !c.Contended():
		s.P99 = r.Spans.Quantile(0.99) / float64(c.batch())
	case err == nil && lock.Timed(c):
		r, err = pass(true)
		s.P99 = r.Waits.Quantile(0.99)
	}
	s.Tail, s.Longest = r.Waits.Quantile(0.999), r.Waits.Longest()
	return s, err
}

// benchmarkRound is the length of a round under "go test".
const benchmarkRound = 30 * time.Millisecond

// Benchmark runs a round of c for as long as more says, and returns the medians of
// the [Sample.Metrics]. Sharing out a number of operations instead, as benchmarks
// usually do, would let the goroutines finish one after another.
func (lock Contender) Benchmark(ctx context.Context, c Cell, more func() bool) (map[string]float64, error) {
	defer trial.SetProcs(c.Procs)()
	rounds := map[string][]float64{}
	for more() {
		s, err := lock.Measure(ctx, c, benchmarkRound)
		if err != nil {
			return nil, err
		}
		for unit, value := range s.Metrics() {
			rounds[unit] = append(rounds[unit], value)
		}
	}
	medians := map[string]float64{}
	for unit, values := range rounds {
		slices.Sort(values)
		medians[unit] = (values[(len(values)-1)/2] + values[len(values)/2]) / 2
	}
	return medians, nil
}

// FreeShare keeps so many cores busy for d, and returns the share of their time
// that the process got, or NaN. It also brings idle cores up to speed.
func FreeShare(ctx context.Context, cores int, d time.Duration) float64 {
	t := trial.Trial{Workers: cores, Work: hog, Check: func(int64) error { return nil }}
	r, err := t.Run(ctx, d, false)
	if err != nil {
		return math.NaN()
	}
	return r.CPU / float64(r.Elapsed) / float64(t.Workers)
}

// Metrics yields the figures that apply, with their units in benchmark output.
func (s Sample) Metrics() iter.Seq2[string, float64] {
	latency := math.NaN()
	if s.requests {
		latency = s.P99
	}
	return func(yield func(string, float64) bool) {
		for _, m := range []struct {
			unit  string
			value float64
		}{
			{"ns/op", s.Cost}, {"cpu-ns/op", s.CPU}, {"p99.9-wait-ns", s.Tail}, {"longest-wait-ns", s.Longest},
			{"fairness", s.Fairness}, {"other-units/s", s.Other}, {"p99-latency-ns", latency}, {"median-read-wait-ns", s.Read},
		} {
			if !math.IsNaN(m.value) && !yield(m.unit, m.value) {
				return
			}
		}
	}
}
