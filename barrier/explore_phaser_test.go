//go:build lockkit_explore

package barrier_test

import (
	"context"
	"errors"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

var thorough = explore.Config{Preemptions: 2, Random: 300}

// A producer runs ahead and leaves, a pacer goes in step, and a watcher follows.
func TestExplorePhaserModes(t *testing.T) {
	explore.Check(t, thorough, func() {
		var produced, paced, actions atomics.Uint64
		p := barrier.NewPhaser(func(phase uint64) {
			explore.Assert(produced.Load() > phase && paced.Load() > phase, "phase %d ends early", phase)
			explore.Assert(actions.Add(1) == phase+1, "actions out of order")
		})
		producer, pacer, watcher := p.Join(barrier.SignalOnly), p.Join(barrier.SignalWait), p.Join(barrier.WaitOnly)
		follow := func(m *barrier.Member, phase uint64) {
			explore.Assert(m.Wait() == nil && actions.Load() > phase, "a wait for phase %d ends early", phase)
		}
		explore.Parallel(func() {
			for range 2 {
				produced.Add(1)
				producer.Arrive()
			}
			producer.Leave()
		}, func() {
			for phase := range uint64(2) {
				paced.Add(1)
				follow(pacer, phase)
			}
			pacer.Leave()
		}, func() {
			follow(watcher, 0)
			follow(watcher, 1)
			explore.Assert(errors.Is(watcher.Wait(), barrier.ErrNoSignalers), "a third phase ends")
		})
	})
}

// The producer completes phases while the leaver runs the action of the first.
func TestExplorePhaserBacklog(t *testing.T) {
	explore.Check(t, thorough, func() {
		const phases = 3
		var acting, left atomics.Bool
		var actions atomics.Uint64
		p := barrier.NewPhaser(func(phase uint64) {
			explore.Assert(actions.Add(1) == phase+1, "actions out of order")
			if acting.Store(true); phase > 0 {
				explore.Await(left.Load) // for ever, if Leave runs it
			}
		})
		producer, leaver, watcher := p.Join(barrier.SignalOnly), p.Join(barrier.SignalOnly), p.Join(barrier.WaitOnly)
		producer.Arrive()
		explore.Parallel(func() {
			leaver.Leave()
			left.Store(true)
		}, func() {
			explore.Await(acting.Load)
			for range phases - 1 {
				producer.Arrive()
			}
			producer.Leave()
		}, func() {
			for phase := range uint64(phases) {
				explore.Assert(watcher.Wait() == nil && actions.Load() > phase, "a wait for phase %d ends early", phase)
			}
		})
	})
}

func TestExplorePhaserJoin(t *testing.T) {
	explore.Check(t, thorough, func() {
		p := barrier.NewPhaser(func(uint64) {})
		first := p.Join(barrier.SignalWait)
		explore.Parallel(func() {
			for range 2 {
				explore.Assert(first.Wait() == nil, "the first member fails")
			}
			first.Leave()
		}, func() {
			late := p.Join(barrier.SignalWait)
			phase := late.Phase()
			explore.Assert(p.Phase() <= phase, "phase %d ends without its new member", phase)
			explore.Assert(late.Wait() == nil && p.Phase() == phase+1, "the new member is out of step")
			late.Leave()
		})
	})
}

func TestExplorePhaserBreak(t *testing.T) {
	explore.Check(t, thorough, func() {
		p := barrier.NewPhaser(func(uint64) {})
		a, b := p.Join(barrier.SignalWait), p.Join(barrier.SignalWait)
		var errA, errB error
		explore.Parallel(func() { errA = a.Wait() }, func() { errB = b.Wait() }, func() { p.Break(nil) })
		explore.Assert((errA == nil) == (errB == nil), "a phase ends both ways: %v, %v", errA, errB)
	})
}

// Two neighbours list their phasers in opposite orders, and one has to try twice.
func TestExploreWaitAll(t *testing.T) {
	explore.Check(t, thorough, func() {
		var left, right barrier.Phaser
		a := []*barrier.Member{right.Join(barrier.WaitOnly), left.Join(barrier.SignalOnly)}
		b := []*barrier.Member{left.Join(barrier.WaitOnly), right.Join(barrier.SignalOnly)}
		ctx, cancel := explore.Context()
		explore.Parallel(func() {
			if barrier.WaitAll(ctx, a...) != nil {
				explore.Assert(barrier.WaitAll(context.Background(), a...) == nil, "the second try fails")
			}
		}, func() {
			explore.Assert(barrier.WaitAll(context.Background(), b...) == nil, "the neighbour fails")
		}, cancel)
		explore.Assert(left.Phase() == 1 && right.Phase() == 1, "phases %d and %d", left.Phase(), right.Phase())
	})
}

func TestExploreWaitAllBreak(t *testing.T) {
	explore.Check(t, thorough, func() {
		var slow, stalled, failing barrier.Phaser
		signaler := slow.Join(barrier.SignalOnly)
		members := []*barrier.Member{slow.Join(barrier.WaitOnly), stalled.Join(barrier.WaitOnly), failing.Join(barrier.WaitOnly)}
		explore.Parallel(func() {
			explore.Assert(errors.Is(barrier.WaitAll(context.Background(), members...), barrier.ErrBroken), "the break goes unreported")
		}, signaler.Arrive, func() { failing.Break(nil) })
	})
}

func TestExploreFlag(t *testing.T) {
	explore.Check(t, thorough, func() {
		var f barrier.Flag
		ctx, cancel := explore.Context()
		explore.Parallel(func() {
			f.Wait()
			explore.Assert(f.IsSet(), "Wait returns early")
		}, func() {
			explore.Assert(f.WaitContext(ctx) != nil || f.IsSet(), "WaitContext returns early")
		}, func() { cancel(); f.Set() })
	})
}

func TestExploreFlagSetAndReset(t *testing.T) {
	explore.Check(t, thorough, func() {
		var f barrier.Flag
		var waiting atomics.Bool
		explore.Parallel(func() {
			explore.OnWait(func() { waiting.Store(true) })
			f.Wait()
		}, func() {
			explore.Await(waiting.Load)
			f.Set()
			f.Reset()
		})
	})
}

func TestExploreEureka(t *testing.T) {
	explore.Check(t, thorough, func() {
		var e barrier.Eureka[int]
		var won [3]bool
		var seen int
		var ctx context.Context
		cancel := func() {}
		announce := func(v int) func() {
			return func() {
				won[v] = e.Announce(v)
				explore.Assert(e.Found(), "no result after Announce")
			}
		}
		explore.Parallel(announce(1), announce(2), func() {
			ctx, cancel = e.Context(context.Background())
			seen, _ = e.Wait(context.Background())
		})
		explore.Assert(won[1] != won[2] && won[seen], "winners %v, result %d", won, seen)
		explore.Assert(errors.Is(context.Cause(ctx), barrier.ErrFound), "a context is not cancelled")
		cancel()
	})
}
