//go:build lockkit_explore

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
	cores := []int{2, 4, 16, 64}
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

// Choose advises a queue where it is much quicker, and never where it is slower.
func TestExploreCostOfAdvisedQueue(t *testing.T) {
	t.Log("cores; time outside; waiters; ns between acquisitions as ttas and as mcs; choice")
	for _, c := range []struct {
		cores   int
		outside time.Duration
	}{{2, 800}, {4, 2400}, {4, 800}, {6, 4000}, {6, 2400}, {8, 5600}, {8, 4000}, {16, 14400}, {16, 12000}, {32, 800}} {
		load := explore.Load{Inside: 500, Outside: c.outside, Shared: true, Acquisitions: 300}
		machine := explore.Machine{Nodes: 1, CoresPerNode: c.cores}
		polling := explore.MeasureLock(machine, mustNew("ttas"), load).Interval
		queueing := explore.MeasureLock(machine, mustNew("mcs"), load).Interval
		waiters := float64(c.cores) - float64(load.Inside+load.Outside)/float64(polling) // Little's law
		choice := Choose(Machine{Cores: c.cores}, Sample{Waiters: waiters, Hold: load.Inside}).Flavor
		t.Logf("| %d | %v | %.1f | %d | %d | %s |", c.cores, load.Outside, waiters, polling, queueing, choice)
		if queued := choice == "mcs"; queued && queueing > polling || !queued && polling > queueing*3/2 {
			t.Errorf("%s is the wrong choice", choice)
		}
	}
}
