//go:build lockkit_explore

package manycore

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

// ratios are throughputs against sync's, or factors of error.
type ratios []float64

func (r ratios) mean() float64 {
	sum := 0.0
	for _, x := range r {
		sum += math.Log(x)
	}
	return math.Exp(sum / float64(len(r)))
}

func TestExploreTwoCores(t *testing.T) {
	h, accesses := readHost(t), 300_000
	if *full {
		accesses = 4_000_000
	}
	var errors ratios
	table := "| in-out | goroutines | sync, ns: simulated | measured | adaptive, ns: simulated | measured | ratio: simulated | measured | error |\n"
	for _, l := range grid {
		for _, goroutines := range []int{2, 8, 256} {
			std, ours := cell{load: l, hardware: h.Hardware, cores: 2, goroutines: goroutines, accesses: accesses}.mutexes(t)
			if section := float64(l.in) * h.Hardware.Unit; min(std, ours) < 0.99*section {
				t.Errorf("%v: %.0f and %.0f ns for each section of %.0f ns, so sections overlap", l, std, ours, section)
			}
			m, ok := h.Grid[fmt.Sprintf("%v/%d", l, goroutines)]
			if !ok {
				table += fmt.Sprintf("| %v | %d | %.0f | | %.0f | | %.2f | | |\n", l, goroutines, std, ours, std/ours)
				continue
			}
			off := std / ours / (m.Sync / m.Adaptive)
			errors = append(errors, max(off, 1/off))
			table += fmt.Sprintf("| %v | %d | %.0f | %.0f | %.0f | %.0f | %.2f | %.2f | %+.0f%% |\n",
				l, goroutines, std, m.Sync, ours, m.Adaptive, std/ours, m.Sync/m.Adaptive, 100*(off-1))
		}
	}
	t.Logf("Mutex on two cores of %s\n%s", h.Processor, table)
	if len(errors) > 0 {
		t.Logf("the simulated ratio is off by a factor of %.2f (geometric mean), and %.2f at worst", errors.mean(), slices.Max(errors))
	}
}

// compare prints a row for each load and number of goroutines for each core. Its callers'
// floors catch only a collapse, since the model is not exact enough to judge a few percent.
func compare(t *testing.T, leastMean, least float64, loads []load, name func(load) string, run func(cell, *testing.T) (std, ours float64)) {
	h, cores, accesses := readHost(t), []int{4, 16, 128}, 100_000
	if *full {
		cores, accesses = []int{4, 8, 16, 32, 64, 128}, 500_000
	}
	var all ratios
	table := fmt.Sprintf("| load | goroutines a core | %s |\n", strings.ReplaceAll(strings.Trim(fmt.Sprint(cores), "[]"), " ", " | "))
	for _, l := range loads {
		for _, each := range []int{1, 4} {
			table += fmt.Sprintf("| %s | %d |", name(l), each)
			for _, n := range cores {
				std, ours := run(cell{load: l, hardware: h.Hardware, cores: n, goroutines: each * n, accesses: accesses}, t)
				all = append(all, std/ours)
				table += fmt.Sprintf(" %.2f |", std/ours)
			}
			table += "\n"
		}
	}
	t.Logf("SIMULATED throughput against sync's, by cores, with the times of %s\n%sgeometric mean %.2f, worst %.2f",
		h.Processor, table, all.mean(), slices.Min(all))
	if !(all.mean() >= leastMean && slices.Min(all) >= least) {
		t.Errorf("want a mean of at least %v, and no cell under %v", leastMean, least)
	}
}

func TestExploreManyCoresMutex(t *testing.T) {
	// The last two keep the lock busy only from some tens of cores.
	loads := append(slices.Clone(grid), load{in: 50, out: 5000}, load{in: 500, out: 20_000})
	compare(t, 1.5, 0.8, loads, load.String, cell.mutexes)
}

// Its waiters must not go on spinning on the processor that it needs.
func TestExploreAHolderThatYields(t *testing.T) {
	h := readHost(t)
	var all ratios
	for _, cores := range []int{2, 4} {
		for _, goroutines := range []int{8, 64} {
			for _, l := range []load{{in: 20, out: 20}, {in: 500, out: 500}} {
				std, ours := cell{load: l, hardware: h.Hardware, cores: cores, goroutines: goroutines, accesses: 100_000, yields: true}.mutexes(t)
				all = append(all, std/ours)
			}
		}
	}
	if all.mean() < 0.65 {
		t.Errorf("simulated throughput against sync's is %.2f, with a mean of %.2f", all, all.mean())
	}
}

func TestExploreManyCoresRWMutex(t *testing.T) {
	loads := []load{{20, 20, 0}, {20, 20, 1}, {20, 20, 10}, {20, 20, 100}, {20, 20, 500}, {500, 500, 10}, {500, 500, 100}, {5000, 2000, 100}}
	compare(t, 0.5, 0.03, loads, func(l load) string { return fmt.Sprintf("%v, %g%% writes", l, float64(l.writes)/10) }, cell.rwMutexes)
}
