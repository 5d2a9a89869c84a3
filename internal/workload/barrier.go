package workload

import (
	"fmt"
	"slices"
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// Barrier returns the kind "barrier".
func Barrier() Kind {
	perCore := max(adaptive.Detect().Cores, 2)
	parties := slices.Compact(slices.Sorted(slices.Values([]int{2, perCore, 8, 64, 500})))
	crowded := func(units int) Workload {
		return withProcs(overProcs(), episodes("over-procs", units, overProcs(), 8*overProcs()))
	}
	idle, busy := episodes("work", 0, parties...), episodes("work", 2000, parties...)
	idle.Survey, busy.Survey = []int{perCore}, []int{perCore, 64}
	return Kind{
		Name: "barrier", Title: "Barrier", Op: "one episode of all parties",
		Groups: []Group{
			{"grid", "The grid", []Workload{idle, episodes("work", 200, parties...), busy, episodes("work", 20_000, parties...)}},
			{"off-grid", "More processors than CPUs", []Workload{crowded(0), crowded(2000)}},
		},
		Contenders: append(flavors(adaptive.BarrierFlavors(), []Contender{
			{Name: "sync", Title: "a sync.Cond barrier", Role: Baseline, New: func(c Cell) (*trial.Trial, error) {
				return barrierTrial(c, newCondBarrier(c.N)), nil
			}},
			{Name: "auto", Title: `adaptive.NewBarrier("auto", n)`, Role: Auto, New: func(c Cell) (*trial.Trial, error) {
				return barrierFlavorTrial("auto", c)
			}},
		}, barrierFlavorTrial), Contender{Name: "waitgroup", Title: "a WaitGroup fork-join", Role: Peer, Untimed: true, New: forkJoinTrial}),
		Headlines: []Headline{
			{Title: "a party for each core, 2,000 units", Covers: func(c Cell) bool { return c.Name == busy.Name && c.N == perCore }},
			{Title: "all cells", Covers: func(Cell) bool { return true }, Worst: true},
		},
	}
}

func episodes(family string, units int, parties ...int) Workload {
	return Workload{
		Name:       fmt.Sprintf("%s-%d", family, units),
		Summary:    fmt.Sprintf("%d units, then the barrier", units),
		Goroutines: parties, out: units,
	}
}

func barrierFlavorTrial(name string, c Cell) (*trial.Trial, error) {
	b, err := adaptive.NewBarrier(name, c.N)
	if err != nil {
		return nil, err
	}
	return barrierTrial(c, b), nil
}

// A meeting is the part of a barrier that the workloads use.
type meeting interface{ Wait(party int) error }

// A condBarrier is the barrier that people build from the standard library.
type condBarrier struct {
	mu               sync.Mutex
	released         sync.Cond
	parties, arrived int
	episode          uint64
}

func newCondBarrier(parties int) *condBarrier {
	b := &new(padded[condBarrier]).v
	b.released.L, b.parties = &b.mu, parties
	return b
}

func (b *condBarrier) Wait(int) error {
	b.mu.Lock()
	if b.arrived++; b.arrived == b.parties {
		b.arrived = 0
		b.episode++
		b.released.Broadcast()
	} else {
		for episode := b.episode; episode == b.episode; {
			b.released.Wait()
		}
	}
	b.mu.Unlock()
	return nil
}
