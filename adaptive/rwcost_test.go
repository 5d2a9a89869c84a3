//go:build lockkit_explore

package adaptive

import (
	"fmt"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// readCost returns the reads in a microsecond and the remote references for each,
// when every core does nothing but read.
func readCost(build func() RWLocker, cores int) (rate, remote float64) {
	const section = 10 * time.Nanosecond
	each := max(512/cores, 4)
	cost := explore.Measure(explore.Machine{Nodes: 1, CoresPerNode: cores}, func() func(int) {
		l := build()
		read := func(times int) func(int) {
			return func(int) {
				for range times {
					l.RLock()
					explore.Work(park.Jitter(section)) // or the cores fall into lockstep
					l.RUnlock()
				}
			}
		}
		explore.Each(2, read(256))   // the lock finds its shape
		explore.Each(cores, read(1)) // and the caches fill
		return read(each)
	})
	reads := float64(cores * each)
	return reads * float64(time.Microsecond) / float64(cost.Elapsed), float64(cost.Remote) / reads
}

// Scott, §6.2: a reader that writes the lock misses in its cache, whatever the policy.
func TestExploreCostOfReaders(t *testing.T) {
	cores := []int{2, 16, 256}
	if testing.Short() {
		cores = []int{2, 16}
	}
	t.Logf("reads in a microsecond (remote references for each), with %v cores", cores)
	for _, c := range []struct {
		flavor string
		scales bool
	}{{"reader-pref", false}, {"writer-pref", false}, {"fair", false}, {"queued", false}, {"striped", true}, {"auto", true}} {
		e, err := rwLocks.find(c.flavor)
		if err != nil {
			t.Fatal(err)
		}
		row, rates := fmt.Sprintf("| %s |", c.flavor), []float64{}
		for _, n := range cores {
			rate, remote := readCost(e.build, n)
			row += fmt.Sprintf(" %.1f (%.1f) |", rate, remote)
			rates = append(rates, rate)
			if c.scales && remote > 0.01 {
				t.Errorf("%s: %.2f remote references for each read on %d cores, want none", c.flavor, remote, n)
			}
		}
		t.Log(row)
		last := len(cores) - 1
		speedup, ideal := rates[last]/rates[0], float64(cores[last]/cores[0])
		if c.scales && speedup < 0.8*ideal || !c.scales && speedup > 3 {
			t.Errorf("%s: %.1f times the reads on %.0f times the cores; want scaling to be %v", c.flavor, speedup, ideal, c.scales)
		}
	}
}
