//go:build lockkit_explore

package manycore

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

// wakeUp returns how long a sleeper takes to run after its waker, which then does next and
// computes for good, has begun to wake it.
func wakeUp(t *testing.T, h sim.Hardware, cores int, next func()) (delay time.Duration) {
	sema, word, started := alone[uint32](), alone[uint32](), 0
	var wokenAt time.Duration
	result := sim.Schedule(h, cores, 2, 0, func() {
		if started++; started == 1 {
			sim.Semacquire(sema, false)
			now, _ := sim.Progress()
			delay = now - wokenAt
			return
		}
		sim.Compute(100_000)
		wokenAt, _ = sim.Progress()
		sim.Semrelease(sema, false)
		for next(); ; sim.Compute(1000) {
			sim.Load(word)
		}
	})
	if result.Failure != "" {
		t.Fatal(result.Failure)
	}
	return delay
}

func TestExploreWhenASleeperRuns(t *testing.T) {
	h := readHost(t).Hardware
	stolen, switched := time.Duration(h.WakeDelay+h.Nap), time.Duration(h.Switch)
	for _, c := range []struct {
		name        string
		cores       int
		next        func()
		least, most time.Duration
	}{
		{"an idle thread steals it from runnext, after a nap", 2, func() {}, stolen, stolen * 11 / 10},
		{"the waker's time slice ends", 1, func() {}, 9 * time.Millisecond, 10 * time.Millisecond},
		{"the waker calls goyield", 1, sim.YieldLocal, switched, 2 * switched},
		{"the waker calls Gosched", 1, sim.Yield, switched, 2 * switched},
	} {
		if delay := wakeUp(t, h, c.cores, c.next); delay < c.least || delay > c.most {
			t.Errorf("%s: it ran after %v, want %v to %v", c.name, delay, c.least, c.most)
		}
	}
}
