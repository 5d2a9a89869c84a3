//go:build !lockkit_explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/numa"
)

func TestCohortReplacesMCSOnSeveralNodes(t *testing.T) {
	queued := 0
	for _, s := range []Sample{{}, {Waiters: 1}, {Waiters: 16, Hold: time.Microsecond}, {Waiters: 16, Hold: time.Second}, {Waiters: 500}} {
		want := Choose(Machine{Cores: 64, Nodes: 1}, s).Flavor
		if want == "mcs" {
			want = "cohort"
			queued++
		}
		if got := Choose(Machine{Cores: 64, Nodes: 4}, s).Flavor; got != want {
			t.Errorf("Choose picks %s for %+v on four nodes, want %s", got, s, want)
		}
	}
	if queued == 0 {
		t.Error("no sample called for a queue")
	}
}

func TestDetectCountsNodes(t *testing.T) {
	if got, want := Detect().Nodes, len(numa.Host().Nodes); got != want {
		t.Errorf("Detect finds %d nodes, want %d", got, want)
	}
}
