//go:build explore

package adaptive

import (
	"fmt"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/explore"
)

func mustNew(name string) func() Locker {
	return func() Locker {
		l, err := New(name)
		if err != nil {
			panic(err)
		}
		return l
	}
}

// Scott, §4.2 and §4.3: waiters on one word all miss at each hand-over, and waiters
// in a queue do not.
func TestExploreCostOfContenders(t *testing.T) {
	cores := []int{2, 4, 8, 16, 32, 64, 128, 256}
	if testing.Short() {
		cores = []int{4, 8, 32}
	}
	load := explore.Load{Inside: 100 * time.Nanosecond, Outside: 100 * time.Nanosecond, Acquisitions: 256}
	t.Logf("remote references for each acquisition, with %v cores", cores)
	for _, c := range []struct {
		flavor string
		grows  bool
	}{{"tas", true}, {"ttas", true}, {"ticket", true}, {"anderson", false}, {"mcs", false}, {"k42", false}, {"clh", false}} {
		row, remote := fmt.Sprintf("| %s |", c.flavor), map[int]float64{}
		for _, n := range cores {
			remote[n] = explore.MeasureLock(explore.Machine{Nodes: 1, CoresPerNode: n}, mustNew(c.flavor), load).Remote
			row += fmt.Sprintf(" %.1f |", remote[n])
		}
		t.Log(row)
		few, many := remote[4], remote[cores[len(cores)-1]]
		if c.grows && many < 2*few || !c.grows && many > 1.5*few {
			t.Errorf("%s: from %.1f to %.1f; want growth to be %v", c.flavor, few, many, c.grows)
		}
	}
}

// costUnder measures a Mutex that is held to one tactic.
func costUnder(t tactic, cores int, load explore.Load) time.Duration {
	return explore.MeasureLock(explore.Machine{Nodes: 1, CoresPerNode: cores, MayPark: true}, func() *Mutex {
		m := new(Mutex)
		sampler := &m.grow().sampler
		sampler.choose(t)
		sampler.hold.Store(int64(load.Inside))
		sampler.due.Store(int64(time.Hour))
		return m
	}, load).Interval
}

// The chooser's thresholds for a queue come from this table.
func TestExploreCostSetsQueueThresholds(t *testing.T) {
	t.Log("cores; time outside; waiters; ns between acquisitions as ttas and as mcs; choice")
	for _, c := range []struct {
		cores   int
		outside time.Duration
	}{{2, 800}, {4, 2400}, {4, 800}, {6, 4000}, {6, 2400}, {8, 5600}, {8, 4000}, {16, 14400}, {16, 12000}, {32, 800}} {
		load := explore.Load{Inside: 500, Outside: c.outside, Shared: true, Acquisitions: 300}
		polling, queueing := costUnder(poll, c.cores, load), costUnder(queueUp, c.cores, load)
		waiters := float64(c.cores) - float64(load.Inside+load.Outside)/float64(polling) // Little's law
		choice := Choose(Machine{Cores: c.cores}, Sample{Waiters: waiters, Hold: load.Inside}).Flavor
		t.Logf("| %d | %v | %.1f | %d | %d | %s |", c.cores, load.Outside, waiters, polling, queueing, choice)
		chosen := map[Flavor]time.Duration{"ttas": polling, "mcs": queueing}[choice]
		if chosen == 0 || chosen > min(polling, queueing)*11/10 {
			t.Errorf("the choice of %s is more than a tenth off the best", choice)
		}
	}
}
