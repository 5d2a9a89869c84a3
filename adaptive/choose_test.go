//go:build !lockkit_explore

package adaptive_test

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
)

func TestChoose(t *testing.T) {
	type (
		machine = adaptive.Machine
		sample  = adaptive.Sample
	)
	const us = time.Microsecond
	small, large := machine{Cores: 2, Nodes: 1}, machine{Cores: 64, Nodes: 1}
	for _, c := range []struct {
		name    string
		machine machine
		sample  sample
		want    adaptive.Flavor
	}{
		{"nothing known", machine{}, sample{}, "sync"},
		{"one core", machine{Cores: 1, CPUs: 64}, sample{Waiters: 8, Hold: 20}, "sync"},
		{"long holds", large, sample{Waiters: 16, Hold: time.Millisecond}, "sync"},
		{"no contention", small, sample{}, "ttas"},
		{"rare waits", large, sample{Waiters: 0.01, Hold: 20, Interval: 50}, "ttas"},
		{"tiny sections back to back", small, sample{Waiters: 6, Hold: 20, Interval: 50}, "backoff"},
		{"measured faster alone", small, sample{Waiters: 6, Hold: 400, Interval: 900, Solo: 500}, "backoff"},
		{"measured slower alone", small, sample{Waiters: 6, Hold: 20, Interval: 50, Solo: 80}, "ttas"},
		{"work to overlap", small, sample{Waiters: 1, Hold: 5 * us, Interval: 6 * us}, "ttas"},
		{"a core for each waiter", large, sample{Waiters: 16, Hold: 5 * us, Interval: 6 * us}, "mcs"},
		{"more waiters than cores", large, sample{Waiters: 1000, Hold: 5 * us, Interval: 6 * us}, "ttas"},
	} {
		if got := adaptive.Choose(c.machine, c.sample); got.Flavor != c.want {
			t.Errorf("%s: chose %s, because %s; want %s", c.name, got.Flavor, got.Reason, c.want)
		}
	}
}

func TestChooseAnswersAnyInput(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	counts := []int{math.MinInt, -1, 0, 1, 2, 8, 256, math.MaxInt}
	waiters := []float64{math.NaN(), math.Inf(-1), -1, 0, 0.5, 6, 1e9, math.Inf(1)}
	times := []time.Duration{math.MinInt64, -1, 0, 1, 300, 5000, time.Second, math.MaxInt64}
	pick := func() int { return random.IntN(8) }
	for range 2000 {
		m := adaptive.Machine{Cores: counts[pick()], Nodes: counts[pick()]}
		s := adaptive.Sample{Waiters: waiters[pick()], Wait: times[pick()], Hold: times[pick()], Interval: times[pick()], Solo: times[pick()]}
		choice := adaptive.Choose(m, s)
		if _, err := choice.Flavor.New(); err != nil || choice.Flavor == "" || choice.Reason == "" || choice != adaptive.Choose(m, s) {
			t.Fatalf("Choose(%+v, %+v) = %+v: %v", m, s, choice, err)
		}
	}
}
