package numa_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/numa"
)

func TestHostIsACopy(t *testing.T) {
	first := numa.Host()
	checkWellFormed(t, first)
	first.Nodes[0].ID--
	first.Nodes[0].CPUs[0]--
	if second := numa.Host(); second.Nodes[0].ID == first.Nodes[0].ID || reflect.DeepEqual(second.Nodes[0].CPUs, first.Nodes[0].CPUs) {
		t.Errorf("changing one result of Host changed the next to %v", second)
	}
}

func TestZeroPlacementIsTheHosts(t *testing.T) {
	var p numa.Placement
	if want := len(numa.Host().Nodes); p.Nodes() != want || p.Node() < 0 || p.Node() >= want {
		t.Errorf("on node %d of %d; the host has %d", p.Node(), p.Nodes(), want)
	}
}

func TestPlacementFoldsAnyAnswer(t *testing.T) {
	for _, answer := range []int{0, 1, 2, 3, -1, math.MinInt, math.MaxInt} {
		node := numa.NewPlacement(3, func() int { return answer }).Node()
		if node < 0 || node >= 3 || 0 <= answer && answer < 3 && node != answer {
			t.Errorf("the answer %d gave node %d of 3", answer, node)
		}
	}
}

func TestOneNodeNeedsNoLookUp(t *testing.T) {
	numa.NewPlacement(1, func() int {
		t.Error("locate was called")
		return 0
	}).Node()
}

func TestTopologyPlacementGivesAnIndex(t *testing.T) {
	const far = 16383 // no machine has this CPU
	for want, nodes := range [][]numa.Node{
		{{ID: 7, CPUs: []int{far - 1}}, {ID: 9, CPUs: []int{far}}},
		{{ID: 7, CPUs: []int{far}}, {ID: 9, CPUs: span(0, far-1)}},
	} {
		p, err := numa.Topology{Nodes: nodes}.Placement()
		if err != nil || p.Nodes() != 2 || p.Node() != want {
			t.Errorf("on node %d of %d, error %v; want node %d of 2", p.Node(), p.Nodes(), err, want)
		}
	}
}

func TestTopologyPlacementRejects(t *testing.T) {
	for cause, nodes := range map[string][]numa.Node{
		"no nodes":                               nil,
		"node 4 has no CPUs":                     {{ID: 4}},
		"CPU -1":                                 {{CPUs: []int{-1}}},
		"CPU 16384":                              {{CPUs: []int{16384}}},
		"CPU 2 is in node 3 and again in node 5": {{ID: 3, CPUs: []int{1, 2}}, {ID: 5, CPUs: []int{2}}},
	} {
		if _, err := (numa.Topology{Nodes: nodes}).Placement(); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%v: error %v, want %q", nodes, err, cause)
		}
	}
}

func TestNewPlacementPanics(t *testing.T) {
	locate := func() int { return 0 }
	for cause, misuse := range map[string]func(){
		"with 0 nodes":     func() { numa.NewPlacement(0, locate) },
		"with 16385 nodes": func() { numa.NewPlacement(16385, locate) },
		"nil function":     func() { numa.NewPlacement(2, nil) },
	} {
		t.Run(cause, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, cause) {
					t.Errorf("panic: %s", got)
				}
			}()
			misuse()
		})
	}
}
