//go:build lockkit_explore

package barrier_test

import (
	"fmt"
	"math/bits"
	"strings"
	"testing"
	"text/tabwriter"
	"time"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// episodeCost returns what one episode costs in steady state, with a core for each
// party and 64 cores in a node.
func episodeCost(f flavor, parties int, cancellable bool, opts ...barrier.Option) explore.Cost {
	machine := explore.Machine{Nodes: (parties + 63) / 64, CoresPerNode: min(parties, 64)}
	run := func(episodes int) explore.Cost {
		return explore.Measure(machine, func() func(int) {
			b := f.build(parties, opts...)
			wait := b.Wait
			if cancellable {
				ctx, _ := explore.Context()
				wait = func(party int) error { return b.WaitContext(ctx, party) }
			}
			return func(party int) {
				for range episodes {
					explore.Assert(wait(party) == nil, "an episode fails")
				}
			}
		})
	}
	const warm, measured = 2, 2
	short, long := run(warm), run(warm+measured)
	return explore.Cost{
		Remote:       (long.Remote - short.Remote) / measured,
		RemoteWrites: (long.RemoteWrites - short.RemoteWrites) / measured,
		Writes:       (long.Writes - short.Writes) / measured,
		Elapsed:      (long.Elapsed - short.Elapsed) / measured,
	}
}

// signals are the book's counts of remote writes in an episode.
var signals = map[string]func(n int) int{
	"Dissemination":    func(n int) int { return n * bits.Len(uint(n-1)) },
	"Tournament":       func(n int) int { return 2*n - 2 },
	"StaticTree":       func(n int) int { return 2*n - 2 },
	"TournamentGlobal": func(n int) int { return n },
	"StaticTreeGlobal": func(n int) int { return n },
}

// Cancellation, Break and Reset add two writes for each party, to a line of its
// own. An action adds one remote write to Dissemination, and nothing to the others.
func TestExploreCostOfFeatures(t *testing.T) {
	for _, f := range flavors {
		if signals[f.name] == nil {
			continue
		}
		for _, n := range []int{2, 3, 7, 16} {
			for _, action := range []func(){nil, func() {}} {
				want := signals[f.name](n)
				if action != nil && f.name == "Dissemination" {
					want++
				}
				if c := episodeCost(f, n, true, barrier.WithAction(action)); c.RemoteWrites != want || c.Writes != want+2*n {
					t.Errorf("%s of %d, action %v: %d writes, %d remote; want %d and %d",
						f.name, n, action != nil, c.Writes, c.RemoteWrites, want+2*n, want)
				}
			}
		}
	}
}

// Run with -v to see the table.
func TestExploreCostTable(t *testing.T) {
	most := 256
	if testing.Short() {
		most = 16
	}
	var table strings.Builder
	w := tabwriter.NewWriter(&table, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(w, "barrier\tparties\tremote writes\tremote references\ttime\t")
	for _, f := range flavors {
		if f.name == "Restless" {
			continue
		}
		for n := 2; n <= most; n *= 2 {
			c := episodeCost(f, n, false)
			fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%v\t\n", f.name, n, c.RemoteWrites, c.Remote, c.Elapsed)
			if want := signals[f.name]; want != nil && c.RemoteWrites != want(n) {
				t.Errorf("%s of %d makes %d remote writes; want %d", f.name, n, c.RemoteWrites, want(n))
			}
		}
	}
	w.Flush()
	t.Log("for each episode:\n" + table.String())
}

// The last of 64 arrivals, all far apart, climbs one step of the adaptive tree.
func TestExploreAdaptiveTreeShortensTheClimb(t *testing.T) {
	const parties = 64
	steps := func(n, stride int) (last int) {
		explore.Measure(explore.Machine{Nodes: 1, CoresPerNode: 1}, func() func(int) {
			b := barrier.NewAdaptiveTree(n)
			return func(int) {
				for i := range n {
					before := explore.Steps()
					b.Arrive(i * stride % n)
					last = explore.Steps() - before
				}
			}
		})
		return last
	}
	for _, stride := range []int{1, 27, parties - 1} {
		if got, want := steps(parties, stride), steps(2, 1); got > want {
			t.Errorf("the last of %d parties takes %d steps, and the last of 2 takes %d", parties, got, want)
		}
	}
}

func TestExploreTreeDepartureScales(t *testing.T) {
	const parties = 64
	central := episodeCost(flavors[0], parties, false).Elapsed
	for _, f := range flavors {
		if f.name == "Auto" || strings.HasSuffix(f.name, "ByTree") {
			if got := episodeCost(f, parties, false).Elapsed; got > central*2/3 {
				t.Errorf("an episode of %s takes %v, and of Central %v", f.name, got, central)
			}
		}
	}
}

func TestExploreAutoFollowsItsSamples(t *testing.T) {
	const parties = 16
	for name, c := range map[string]struct {
		late             time.Duration // the last party, in each episode
		climbing, byTree bool
	}{
		"together":         {0, true, true},
		"apart":            {10 * time.Microsecond, false, true},
		"too long to spin": {time.Millisecond, false, false},
	} {
		var climbing, byTree bool
		explore.Measure(explore.Machine{Nodes: 1, CoresPerNode: parties, MayPark: c.late == time.Millisecond}, func() func(int) {
			b := barrier.NewAuto(parties)
			return func(party int) {
				for range 34 { // past the second sample
					if party == parties-1 {
						explore.Work(c.late)
					}
					explore.Assert(b.Wait(party) == nil, "an episode fails")
				}
				climbing, byTree = barrier.Plan(b)
			}
		})
		if climbing != c.climbing || byTree != c.byTree {
			t.Errorf("%s: climbs %v, departs by tree %v", name, climbing, byTree)
		}
	}
}
