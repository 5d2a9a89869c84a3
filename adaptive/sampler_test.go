//go:build !explore

package adaptive

import (
	"math"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/locktest"
)

// A small machine never chooses some tactics, so each is put in force by hand.
func TestMutexUnderEachTactic(t *testing.T) {
	for _, tactic := range []tactic{poll, standBack, queueUp, park, queueByNode} {
		t.Run(string(tactic.flavor()), func(t *testing.T) {
			locktest.Mutex(t, func() *Mutex {
				m := new(Mutex)
				s := &m.grow().sampler
				s.choose(tactic)
				s.due.Store(math.MaxInt64) // no sample will change it
				return m
			}, locktest.StarvationFree(), locktest.Skip("ZeroValue", "ManyWaiters"))
		})
	}
}

func TestATacticMustWinRepeatedly(t *testing.T) {
	var s sampler
	for range 10 {
		for _, challenger := range []tactic{park, standBack} {
			for range votesToSwitch - 1 {
				s.choose(s.vote(challenger))
			}
		}
	}
	if n := s.switches.Load(); n != 0 {
		t.Fatalf("%d switches while the samples disagreed", n)
	}
	if s.choose(s.vote(standBack)); s.tactic() != standBack || s.switches.Load() != 1 {
		t.Errorf("after %d votes in a row: %s, and %d switches", votesToSwitch, s.tactic().flavor(), s.switches.Load())
	}
}

func TestSmoothShrugsOffAnOutlier(t *testing.T) {
	var average atomics.Int64
	smooth(&average, 1000)
	if smooth(&average, 1e9); average.Load() > 2000 {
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
