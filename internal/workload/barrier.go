package workload

import (
	"slices"
	"sync"
)

// Barrier returns the kind "barrier" for a machine with so many usable cores.
func Barrier(cores int) Kind {
	perCore := max(cores, 2)
	parties := slices.Compact(slices.Sorted(slices.Values([]int{2, perCore, 8, 64, 500})))
	crowded := func(units int) Workload {
		return withProcs(overProcs(), episodes("over-procs", units, overProcs(), 8*overProcs()))
	}
	idle, busy := episodes("work", 0, parties...), episodes("work", 2000, parties...)
	idle.Survey, busy.Survey = []int{perCore}, []int{perCore, 64}
	return Kind{
		Name: "barrier", Title: "Barrier", Op: "one episode of all parties",
		Groups: []Group{
			{Name: "grid", Title: "The grid", Workloads: []Workload{idle, episodes("work", 200, parties...), busy, episodes("work", 20_000, parties...)}},
			{Name: "off-grid", Title: "More processors than CPUs", Workloads: []Workload{crowded(0), crowded(2000)}},
		},
		Headlines: []Headline{
			{Title: "a party for each core, 2,000 units", Covers: func(c Cell) bool { return c.Name == busy.Name && c.N == perCore }},
			{Title: "all cells", Covers: AnyCell},
		},
	}
}

func episodes(family string, units int, parties ...int) Workload {
	return Workload{pattern: family + "-OUT", about: "OUT units, then the barrier", Goroutines: parties, out: units}.named()
}

// A Meeting is the part of a barrier that the workloads use.
type Meeting interface{ Wait(party int) error }

// A condBarrier is the barrier that people build from the standard library.
type condBarrier struct {
	mu               sync.Mutex
	released         sync.Cond
	parties, arrived int
	episode          uint64
}

// NewCondBarrier returns the baseline of the kind.
func NewCondBarrier(parties int) Meeting {
	b := NewAlone[condBarrier]()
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
