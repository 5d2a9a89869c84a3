//go:build explore

package adaptive

import (
	"fmt"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/explore"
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
