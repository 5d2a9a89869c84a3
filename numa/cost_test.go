//go:build lockkit_explore

package numa

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/explore"
	"github.com/lockkit/lockkit/queuelock"
)

// scattered delays the first arrivals at random. The model starts its cores in
// order, node by node, and a FIFO lock would keep them in that order for ever.
type scattered struct {
	sync.Locker
	arrivals int
	random   *rand.Rand
}

func (s *scattered) Lock() {
	if s.arrivals > 0 {
		s.arrivals--
		explore.Work(time.Duration(s.random.IntN(1000)))
	}
	s.Locker.Lock()
}

func TestExploreCrossNodeTransfers(t *testing.T) {
	machine := explore.Machine{Nodes: 4, CoresPerNode: 16}
	load := explore.Load{Inside: 50 * time.Nanosecond, Shared: true, Acquisitions: 1040}
	p := NewPlacement(machine.Nodes, explore.Node)
	t.Logf("%-8s %10s %8s %10s", "lock", "cross-node", "remote", "interval")
	measure := func(name string, l sync.Locker) float64 {
		cost := explore.MeasureLock(machine, func() sync.Locker {
			return &scattered{l, machine.Nodes * machine.CoresPerNode, rand.New(rand.NewPCG(1, 2))}
		}, load)
		t.Logf("%-8s %10.2f %8.2f %10v", name, cost.CrossNode, cost.Remote, cost.Interval)
		return cost.CrossNode
	}
	mcs := measure("mcs", new(queuelock.MCS))
	cohort := measure("cohort", &Cohort{Placement: p})
	measure("hbo", &HBO{Placement: p})
	measure("rh", &RH{Placement: p})
	if mcs < 1 || cohort > mcs/10 {
		t.Errorf("Cohort makes %.2f cross-node transfers for each acquisition, and MCS %.2f; want a tenth at most", cohort, mcs)
	}
}

// holdersNodes returns the node of each holder in turn, while every core contends.
func holdersNodes(machine explore.Machine, acquisitions int, build func(Placement) sync.Locker) (nodes []int) {
	explore.Measure(machine, func() func(int) {
		l := build(NewPlacement(machine.Nodes, explore.Node))
		return func(int) {
			for len(nodes) < acquisitions {
				l.Lock()
				nodes = append(nodes, explore.Node())
				explore.Work(200 * time.Nanosecond)
				l.Unlock()
				explore.Work(500 * time.Nanosecond)
			}
		}
	})
	return nodes[:acquisitions]
}

func TestExploreCohortNodesTakeTurns(t *testing.T) {
	machine := explore.Machine{Nodes: 3, CoresPerNode: 6}
	for limit, turn := range map[int]int{-1: 1, 3: 4, 0: 65} {
		round := machine.Nodes * turn
		nodes := holdersNodes(machine, 3*round+6, func(p Placement) sync.Locker { return &Cohort{Placement: p, MaxHandOvers: limit} })
		shares := make([]int, machine.Nodes)
		for _, node := range nodes[len(nodes)-round:] {
			shares[node]++
		}
		crossings := crossings(nodes[len(nodes)-round-1:])
		if slices.Max(shares) != turn || crossings != machine.Nodes {
			t.Errorf("MaxHandOvers %d: want turns of %d, got %v", limit, turn, nodes)
		}
	}
}

func crossings(nodes []int) (n int) {
	for i := 1; i < len(nodes); i++ {
		if nodes[i] != nodes[i-1] {
			n++
		}
	}
	return n
}

func TestExploreBackoffLocksPreferNeighbours(t *testing.T) {
	machine := explore.Machine{Nodes: 2, CoresPerNode: 6}
	blind := NewPlacement(2, func() int { return 0 })
	for name, build := range map[string]func(Placement) sync.Locker{
		"HBO": func(p Placement) sync.Locker { return &HBO{Placement: p} },
		"RH":  func(p Placement) sync.Locker { return &RH{Placement: p} },
	} {
		placed := crossings(holdersNodes(machine, 1000, build))
		unplaced := crossings(holdersNodes(machine, 1000, func(Placement) sync.Locker { return build(blind) }))
		t.Logf("%s changes nodes %d times, and %d with a useless placement", name, placed, unplaced)
		if placed > unplaced/2 {
			t.Errorf("%s does not stay on a node", name)
		}
	}
}
