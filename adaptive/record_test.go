//go:build !lockkit_explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

func TestTacticFollowsWhatASecondCoreBuys(t *testing.T) {
	const us = time.Microsecond
	for _, c := range []struct {
		hold, solo     time.Duration
		first, settled tactic
	}{
		{300, 60, standBack, standBack},
		{300, 350, poll, standBack}, // a close case waits until the burst has lasted
		{800, 1300, poll, poll},
		{6 * us, 6 * us, standBack, standBack},
		{6 * us, 9 * us, poll, poll},
		{40 * us, 60 * us, standBack, standBack},
		{40 * us, 80 * us, poll, poll},
	} {
		var r record
		r.hold.Store(uint32(c.hold))
		now := time.Hour
		probe := func(after time.Duration) tactic {
			now += after
			r.noteSolo(c.solo, c.hold, now)
			got, _ := decide(Machine{Cores: 2}, r.sample(1))
			return got
		}
		for range 2 {
			first := probe(staleAfter)
			for range 10 {
				probe(probePeriod)
			}
			if settled := probe(probePeriod); first != c.first || settled != c.settled {
				t.Errorf("sections of %v, %v apart when alone: first %s, and then %s", c.hold, c.solo, first.flavor(), settled.flavor())
			}
		}
	}
}

func TestSmoothShrugsOffAnOutlier(t *testing.T) {
	var average atomics.HiddenUint32
	smooth(&average, 1000)
	if smooth(&average, time.Hour); average.Load() > 2000 {
		t.Errorf("one preempted holder moved an average of 1000 to %d", average.Load())
	}
	for range 50 {
		smooth(&average, 1e6)
	}
	if average.Load() < 9e5 {
		t.Errorf("a lasting rise to 1e6 moved the average only to %d", average.Load())
	}
	if smooth(&average, 1000); average.Load() > 2000 {
		t.Errorf("the average stayed at %d when the burst was over", average.Load())
	}
}

func TestAssertHeld(t *testing.T) {
	var m Mutex
	m.Lock()
	m.AssertHeld()
	m.Unlock()
	defer func() {
		if recover() == nil {
			t.Error("AssertHeld passes a free lock")
		}
	}()
	m.AssertHeld()
}
