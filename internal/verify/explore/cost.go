//go:build lockkit_explore

package explore

import (
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A Machine has at most 256 cores. Set MayPark for the adaptive locks, whose
// tactics are made of limits on spinning.
type Machine = sim.Topology

// Cost counts what a Machine's caches did.
type Cost = sim.Cost

// Measure calls setup on a new machine, runs the function that it returns on
// every core at once, and returns what that cost. For a steady state, take the
// difference between a long run and a short one.
func Measure(m Machine, setup func() (each func(core int))) (cost Cost) {
	cores := m.Nodes * m.CoresPerNode
	if m.Nodes < 1 || cores < 1 || cores > sim.MaxCores {
		panic("explore: a Machine has 1 to 256 cores")
	}
	result := sim.Run(sim.Config{Topology: &m, Cores: cores, MaxSteps: 50_000_000}, func() {
		each := setup()
		cost = sim.Counted(func() { Each(cores, each) })
	})
	if result.Failure != "" {
		panic("explore: " + result.Failure)
	}
	return cost
}

// Work keeps the caller's core busy for d.
func Work(d time.Duration) { sim.Work(d) }

// Node returns the node of the caller's core: 0 outside [Measure].
func Node() int { return sim.Node() }

// A Load is what each core does with a lock, over and over.
type Load struct {
	Inside, Outside time.Duration
	Shared          bool // the section writes a cache line of shared data
	Acquisitions    int  // how many to measure, of all cores together
}

// A LockCost is a [Cost] for each acquisition.
type LockCost struct {
	Remote, CrossNode float64
	Interval          time.Duration
}

// MeasureLock measures a lock that every core contends for. It starts counting
// after as many acquisitions again, and at least two for each core.
func MeasureLock[L sync.Locker](m Machine, build func() L, load Load) LockCost {
	var first, last Cost
	warm := max(load.Acquisitions, 2*m.Nodes*m.CoresPerNode)
	Measure(m, func() func(int) {
		l, count := build(), 0
		data := new([2]pad.Cell[atomics.Uint64])
		return func(int) {
			for count < warm+load.Acquisitions {
				l.Lock()
				if load.Shared {
					data[0].V.Add(1)
				}
				Work(load.Inside)
				switch count++; count {
				case warm:
					first = sim.CostSoFar()
				case warm + load.Acquisitions:
					last = sim.CostSoFar()
				}
				l.Unlock()
				Work(load.Outside)
			}
		}
	})
	n := float64(load.Acquisitions)
	return LockCost{
		Remote:    float64(last.Remote-first.Remote) / n,
		CrossNode: float64(last.CrossNode-first.CrossNode) / n,
		Interval:  (last.Elapsed - first.Elapsed) / time.Duration(load.Acquisitions),
	}
}
