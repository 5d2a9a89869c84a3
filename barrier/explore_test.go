//go:build lockkit_explore

package barrier_test

import (
	"context"
	"errors"
	"fmt"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// A trial is one barrier and the record of what its parties saw.
type trial struct {
	barrier.Barrier
	withAction     bool
	actions        atomics.Int32
	arrived        [3]atomics.Int32 // for each episode
	passed, failed [3]atomics.Int32
}

func newTrial(f flavor, parties int, withAction bool) *trial {
	r := &trial{withAction: withAction}
	var action func()
	if withAction {
		action = func() {
			episode := r.actions.Add(1) - 1
			explore.Assert(int(r.arrived[episode].Load()) == parties, "the action runs before all have arrived")
		}
	}
	r.Barrier = f.build(parties, barrier.WithAction(action))
	return r
}

// run takes one party through the episodes, and returns the error that stops it.
func (r *trial) run(episodes int, wait func() error) error {
	for e := range episodes {
		explore.Atomically(func() { r.arrived[e].Add(1) })
		err := wait()
		explore.Atomically(func() { r.record(e, err) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *trial) record(episode int, err error) {
	if err == nil {
		r.passed[episode].Add(1)
		explore.Assert(int(r.arrived[episode].Load()) == r.Parties(), "a party leaves before all have arrived")
	} else {
		r.failed[episode].Add(1)
		explore.Assert(errors.Is(err, barrier.ErrBroken), "a party gets %v", err)
	}
	explore.Assert(r.passed[episode].Load() == 0 || r.failed[episode].Load() == 0, "an episode ends both ways")
	if r.withAction {
		explore.Assert((int(r.actions.Load()) > episode) == (err == nil), "%d actions, and episode %d ends with %v", r.actions.Load(), episode, err)
	}
}

// parties runs f for each party, beside the other goroutines.
func (r *trial) parties(f func(party int), others ...func()) {
	for party := range r.Parties() {
		others = append(others, func() { f(party) })
	}
	explore.Parallel(others...)
}

// A size is a case's dimensions and how hard it is searched.
type size struct {
	parties, episodes int
	withAction        bool
	explore.Config
}

// With two cores, two parties spin first and more park at once.
var sizes = []size{
	{2, 2, false, explore.Config{Preemptions: 2}},
	{2, 1, true, explore.Config{Preemptions: 2, Random: 50}},
	{3, 1, false, explore.Config{Preemptions: 1, Random: 100}},
	{3, 2, true, explore.Config{Random: 300, Cores: 3}},
	{6, 2, false, explore.Config{Random: 100}},
}

func forEachTrial(t *testing.T, body func(r *trial, episodes int)) { forEachTrialTo(t, 1, body) }

// forEachTrialTo searches the exhaustive cases to at least that many preemptions.
func forEachTrialTo(t *testing.T, preemptions int, body func(r *trial, episodes int)) {
	for _, f := range flavors {
		if f.name == "Auto" || f.name == "AdaptiveByTree" {
			continue // the others have all their parts
		}
		// The release tree has many steps, so only two parties get every schedule.
		byTree := f.name == "CombiningByTree" || f.name == "Restless"
		for _, s := range sizes {
			if (testing.Short() || byTree) && s.parties > 2 {
				s.Preemptions = 0
			} else if s.Preemptions > 0 {
				s.Preemptions = max(s.Preemptions, preemptions)
			}
			t.Run(fmt.Sprintf("%s/%dx%d", f.name, s.parties, s.episodes), func(t *testing.T) {
				explore.Check(t, s.Config, func() { body(newTrial(f, s.parties, s.withAction), s.episodes) })
			})
		}
	}
}

// Odd parties can be cancelled, so they sleep in the other way.
func TestExploreEpisodes(t *testing.T) {
	forEachTrialTo(t, 2, func(r *trial, episodes int) {
		ctx, _ := explore.Context()
		r.parties(func(party int) {
			err := r.run(episodes+1, func() error {
				if party%2 == 1 {
					return r.WaitContext(ctx, party)
				}
				return r.Wait(party)
			})
			explore.Assert(err == nil, "party %d gets %v", party, err)
		})
	})
}

func TestExploreCancel(t *testing.T) {
	forEachTrial(t, func(r *trial, episodes int) {
		ctx, cancel := explore.Context()
		var quitter error
		r.parties(func(party int) {
			if party == 1 {
				quitter = r.run(episodes, func() error { return r.WaitContext(ctx, party) })
			} else {
				_ = r.run(episodes, func() error { return r.Wait(party) })
			}
		}, cancel)
		explore.Assert(quitter == nil || errors.Is(quitter, context.Canceled), "the party that gives up gets %v", quitter)
		explore.Assert(barrier.IsBroken(r.Barrier) == (quitter != nil), "broken is %v after %v", quitter == nil, quitter)
	})
}

func TestExploreAllCancel(t *testing.T) {
	forEachTrial(t, func(r *trial, _ int) {
		ctx, cancel := explore.Context()
		r.parties(func(party int) {
			err := r.run(1, func() error { return r.WaitContext(ctx, party) })
			explore.Assert(err == nil || errors.Is(err, context.Canceled), "party %d gets %v", party, err)
		}, cancel)
	})
}

func TestExploreBreak(t *testing.T) {
	cause := errors.New("cause")
	forEachTrial(t, func(r *trial, episodes int) {
		r.parties(func(party int) {
			err := r.run(episodes, func() error { return r.Wait(party) })
			explore.Assert(err == nil || errors.Is(err, cause), "party %d gets %v", party, err)
		}, func() { r.Break(cause) })
		explore.Assert(r.Wait(0) != nil, "a broken barrier lets a party through")
	})
}

// A party that a Reset turns out tries again. Had another been let through that
// episode, it would then wait for ever.
func TestExploreReset(t *testing.T) {
	forEachTrial(t, func(r *trial, episodes int) {
		r.parties(func(party int) {
			err := r.run(episodes, func() error {
				if r.Wait(party) == nil {
					return nil
				}
				return r.Wait(party)
			})
			explore.Assert(err == nil, "party %d gets %v after the Reset", party, err)
		}, r.Reset)
	})
}

// panics reports whether f panics with a string.
func panics(f func()) (did bool) {
	defer func() {
		r := recover()
		if _, did = r.(string); r != nil && !did {
			panic(r)
		}
	}()
	f()
	return false
}

func TestExploreActionPanics(t *testing.T) {
	for _, f := range flavors {
		t.Run(f.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 1, Random: 100}, func() {
				b := f.build(2, barrier.WithAction(func() { panic("action") }))
				party := func(party int) {
					panics(func() { explore.Assert(b.Wait(party) != nil, "a party passes an action that panicked") })
				}
				explore.Parallel(func() { party(0) }, func() { party(1) }, func() { b.Break(nil) })
			})
		})
	}
}

// One of two callers with the same number is refused, and the other goes through.
func TestExploreSameNumber(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 3}, func() {
		b := barrier.NewCentral(2)
		explore.Each(2, func(int) {
			if panics(func() { explore.Assert(b.Wait(0) == nil, "the first caller is harmed") }) {
				explore.Assert(b.Wait(1) == nil, "the barrier is harmed")
			}
		})
	})
}

func TestExploreFuzzy(t *testing.T) {
	for _, f := range flavors {
		if _, ok := f.build(1).(barrier.Fuzzy); !ok {
			continue
		}
		// Each goroutine plays every other party, for a deeper tree at the same cost:
		// upwards in one episode and downwards in the next.
		t.Run(f.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 2, Random: 300}, func() {
				r := newTrial(f, 6, true)
				b := r.Barrier.(barrier.Fuzzy)
				explore.Each(2, func(first int) {
					for e := range 2 {
						var arrivals []barrier.Arrival
						for party := first; party < 6; party += 2 {
							explore.Atomically(func() { r.arrived[e].Add(1) })
							arrivals = append(arrivals, b.Arrive([]int{party, 4 + 2*first - party}[e]))
						}
						for _, a := range arrivals {
							err := b.Depart(a)
							explore.Assert(err == nil, "a party gets %v", err)
							explore.Atomically(func() { r.record(e, err) })
						}
					}
				})
			})
		})
	}
}

func TestExploreAwait(t *testing.T) {
	crowd := explore.Config{Preemptions: 1, Random: 2000}
	if testing.Short() {
		crowd.Preemptions = 0
	}
	t.Run("as many callers as parties", func(t *testing.T) {
		explore.Check(t, explore.Config{Preemptions: 2, Random: 300}, func() {
			r := newTrial(flavors[0], 2, true)
			r.parties(func(int) { explore.Assert(r.run(3, r.Barrier.(*barrier.Central).Await) == nil, "Await fails") })
		})
	})
	t.Run("more", func(t *testing.T) {
		explore.Check(t, crowd, func() {
			b := barrier.NewCentral(2)
			explore.Each(4, func(int) { explore.Assert(b.Await() == nil, "Await fails") })
		})
	})
	t.Run("one gives up", func(t *testing.T) {
		explore.Check(t, crowd, func() {
			b := barrier.NewCentral(2)
			ctx, cancel := explore.Context()
			var passed atomics.Int32
			count := func(err error) {
				if err == nil {
					passed.Add(1)
				}
			}
			await := func() { count(b.Await()) }
			explore.Parallel(await, await, await, func() { count(b.AwaitContext(ctx)) }, cancel)
			explore.Assert(passed.Load()%2 == 0, "an episode ends both ways")
		})
	})
}
