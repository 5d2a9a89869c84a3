package info

import (
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/numa"
)

func TestDrawTopology(t *testing.T) {
	got := drawTopology(numa.Topology{
		Nodes:  []numa.Node{{ID: 0, CPUs: []int{0, 1, 2, 3, 8}}, {ID: 2, CPUs: []int{4, 5}}, {ID: 3, CPUs: []int{9}}},
		Caches: [][]int{{0, 1, 8}, {2, 3, 4, 5}},
	})
	want := `├─ node 0: CPUs 0-3,8
│  ├─ last-level cache 0: CPUs 0-1,8
│  └─ last-level cache 1: CPUs 2-3
├─ node 2: CPUs 4-5
│  └─ last-level cache 1: CPUs 4-5
└─ node 3: CPU 9
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestWriteListsEveryFlavor(t *testing.T) {
	var b strings.Builder
	if err := Write(&b); err != nil {
		t.Fatal(err)
	}
	for _, f := range slices.Concat(adaptive.Flavors(), adaptive.RWFlavors(), adaptive.BarrierFlavors()) {
		if !strings.Contains(b.String(), "\n  "+f.Name+" ") || !strings.Contains(b.String(), f.Summary) {
			t.Errorf("%s (%s) is missing from\n%s", f.Name, f.Summary, &b)
		}
	}
}

func TestChoicesFollowTheMachine(t *testing.T) {
	picks := func(m adaptive.Machine) (flavors []string) {
		for _, row := range choiceTable(m).Rows {
			flavors = append(flavors, row.Cells[3].String())
		}
		return flavors
	}
	if got := slices.Compact(picks(adaptive.Machine{Cores: 1, Nodes: 1})); !slices.Equal(got, []string{"sync"}) {
		t.Errorf("one core: picks are %v, want only sync", got)
	}
	if got := picks(adaptive.Machine{Cores: 64, Nodes: 4}); !slices.Contains(got, "cohort") {
		t.Errorf("four nodes: picks are %v, want cohort among them", got)
	}
}

func TestRWChoicesFollowTheMachine(t *testing.T) {
	for cores, want := range map[int]string{1: "sync sync sync sync", 16: "sync striped auto sync"} {
		var got []string
		for _, row := range rwChoiceTable(adaptive.Machine{Cores: cores}).Rows {
			got = append(got, row.Cells[3].String())
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%d cores: picks are %v, want %s", cores, got, want)
		}
	}
}
