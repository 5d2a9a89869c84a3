//go:build lockkit_explore

package nonblocking

import (
	"math/bits"
	"testing"

	"github.com/lockkit/lockkit/internal/verify/explore"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

func log2Ceil(n int) int { return bits.Len(uint(n - 1)) }

// writeAndFBound adds up the longest path through each function of a subarray.
func writeAndFBound(n int) (write, lastOutcome int) {
	if n == 1 {
		return 2, 1
	}
	write, lastOutcome = writeAndFBound((n + 1) / 2)
	resolve := 6 + 2*log2Ceil(n)
	lastOutcome += resolve
	update := lastOutcome + 5
	return write + 2*(1+update) + resolve, lastOutcome
}

// stepBound returns the most steps that a call may take, or false if it is only
// lock-free. Backlog is how many calls its party may have yet to see.
func stepBound(object string, c call, parties, backlog int) (steps int, waitFree bool) {
	switch object {
	case "Consensus":
		return 3, true
	case "PairConsensus":
		return 1, true
	case "History":
		return 4, true
	case "Universal":
		return 1 + 7*(backlog+parties+1), true
	case "Log", "LockFreeUniversal":
		// Here an append spoils at most a cell for each party.
		return 4 + 2*parties*(backlog+1), !c.put
	case "WriteAndFArray", "FetchAndAdd":
		steps, _ = writeAndFBound(parties)
	case "FArray", "Snapshot":
		steps = 1 + 8*log2Ceil(parties)
	default:
		return 0, false
	}
	if !c.put {
		return 1, true
	}
	return steps, true
}

// clockSteps is what the recorder adds to a call.
const clockSteps = 1

func doWithinBound(r *recorder, c call, backlog int) {
	start := explore.Steps()
	r.do(c)
	steps := explore.Steps() - start - clockSteps
	if bound, waitFree := stepBound(r.subject.name, c, len(r.calls), backlog); waitFree {
		explore.Assert(steps <= bound, "not wait-free: %+v took %d steps, want at most %d", c, steps, bound)
	}
}

// An adversary lets a rival finish whole calls between any two steps of a victim.
type adversary struct{ victimRuns, rivalRests bool }

func (a *adversary) Choose(c sim.Choice) int {
	switch {
	case c.Free == c.Options: // the start
		a.victimRuns = true
		return 0
	case a.victimRuns || a.rivalRests:
		a.victimRuns, a.rivalRests = !a.victimRuns, false
		return 1
	}
	return 0
}

// harass returns how many steps victim takes if rival runs after each of them. The
// rival stops after limit rounds.
func harass(t *testing.T, limit int, setup func() (victim, rival func())) (steps int) {
	t.Helper()
	a := new(adversary)
	result := sim.Run(sim.Config{Chooser: a, Cores: 2, MaxSteps: 10_000_000}, func() {
		victim, rival := setup()
		explore.Parallel(func() {
			victim()
			steps = explore.Steps()
		}, func() {
			for round := 0; steps == 0 && round < limit; round++ {
				rival()
				a.rivalRests = true
			}
		})
	})
	if result.Failure != "" {
		t.Fatal(result.Failure)
	}
	return steps
}

// The bounded search has too few calls to starve anybody. This has enough.
func TestExploreStarvation(t *testing.T) {
	const parties, limit = 3, 200
	for _, s := range subjects {
		for _, c := range []call{{0, true, "A"}, {0, false, "x"}} {
			bound, waitFree := stepBound(s.name, c, parties, 1)
			if !waitFree && s.name != "Stack" {
				continue
			}
			steps := harass(t, limit, func() (victim, rival func()) {
				do := s.build(parties, func() {})
				rival = func() { do(call{1, true, "B"}) }
				rival()
				return func() { do(c) }, rival
			})
			if waitFree && steps > bound {
				t.Errorf("%s is not wait-free: %+v took %d steps, want at most %d", s.name, c, steps, bound)
			}
			if !waitFree && steps < limit {
				t.Errorf("%s: the adversary is too weak: %+v took only %d steps", s.name, c, steps)
			}
		}
	}
}

// With -v this prints the steps in docs/nonblocking.md.
func TestExploreWriteAndFSteps(t *testing.T) {
	largest := 256
	if testing.Short() {
		largest = 32
	}
	t.Log("parties  alone  harassed  all at once: mean  most  bound  bound/levels³")
	for n := 2; n <= largest; n *= 2 {
		alone, _ := stepsOfAdds(n, 1, 2*n)
		mean, most := stepsOfAdds(n, n, 4)
		harassed := harass(t, 10_000, func() (victim, rival func()) {
			c, turn := NewFetchAndAdd(n), 0
			rival = func() {
				c.Add(1+turn%(n-1), 1)
				turn++
			}
			return func() { c.Add(0, 1) }, rival
		})
		bound, _ := writeAndFBound(n)
		levels := log2Ceil(n) + 1
		cube := levels * levels * levels
		t.Logf("%7d %6d %9d %18d %5d %6d %14.1f", n, alone, harassed, mean, most, bound, float64(bound)/float64(cube))
		if max(most, harassed) > bound || bound > 5*cube {
			t.Errorf("%d parties: want steps within the bound, and that within 5 levels³", n)
		}
	}
}

// stepsOfAdds counts the steps of an Add when the first few of n parties each make
// some, on a simulated core of their own.
func stepsOfAdds(n, active, adds int) (mean, most int) {
	total := 0
	explore.Measure(explore.Machine{Nodes: 1, CoresPerNode: active}, func() func(int) {
		c := NewFetchAndAdd(n)
		return func(party int) {
			for range adds {
				start := explore.Steps()
				c.Add(party, 1)
				steps := explore.Steps() - start
				total, most = total+steps, max(most, steps)
			}
		}
	})
	return total / (active * adds), most
}
