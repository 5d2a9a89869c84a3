package lockcheck

import (
	"slices"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

const (
	MaxDepth    = maxDepth
	MaxVariants = maxVariants
	MaxRoutes   = maxRoutes
	MaxDetours  = maxDetours
	MaxEdges    = maxEdges
	SpareLocks  = spareLocks
	TestWait    = 80 * time.Millisecond
)

func init() { settings.wait = TestWait }

// Record diverts the findings to the function that it returns. Long waits are apart
// from the others, since any test can have one on a busy machine.
func Record(t testing.TB, longWaits bool, ignore ...string) func() []finding.Finding {
	var found []finding.Finding
	forgetLimits()
	output.Lock()
	defer output.Unlock()
	clear(output.seen)
	settings.ignore = ignore
	output.write = func(f finding.Finding) {
		if longWaits == (f.Kind == finding.LongWait) {
			found = append(found, f)
		}
	}
	return func() []finding.Finding {
		output.Lock()
		defer output.Unlock()
		return slices.Clone(found)
	}
}

//go:norace
func forgetLimits() {
	graph.lock()
	defer graph.unlock()
	graph.reached = 0
}

// Size counts the records.
//
//go:norace
func Size() (locks, edges int) {
	graph.lock()
	defer graph.unlock()
	return graph.locks, graph.edges.count
}

// Misranked counts the edges that lead to a lower rank.
//
//go:norace
func Misranked() (n int) {
	graph.lock()
	defer graph.unlock()
	for _, e := range graph.edges.members() {
		if e.hold == nil && e.from.rank > e.to.rank {
			n++
		}
	}
	return n
}
