//go:build !lockkit_explore

package barrier

import (
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
)

func TestFlagsWrapAround(t *testing.T) {
	for _, start := range []uint64{1<<31 - 3, 1<<32 - 3} {
		actions := 0
		b := NewDissemination(3, WithAction(func() { actions++ }))
		g := b.generation()
		g.gate.raise(start)
		for flags, i := g.algorithm.(*rounds).flags, 0; i < len(flags); i++ {
			flags[i].raise(start)
		}
		var wg sync.WaitGroup
		for party := range g.seats {
			g.seat(party).arrivals.Store(start << 1)
			g.seat(party).progress.Store(idleAfter(start))
			wg.Go(func() {
				for episode := 1; episode <= 6; episode++ {
					if err := b.Wait(party); err != nil || actions != episode {
						t.Errorf("episode %d after %d: %v, with %d actions", episode, start, err, actions)
					}
				}
			})
		}
		wg.Wait()
	}
}

func TestPaceRestsLongerWhileSpinsFail(t *testing.T) {
	var p pace
	var wasted time.Duration
	const episodes = 100 * maxRest
	for episode := uint64(1); episode <= episodes; episode++ {
		if p.due(episode) {
			p.failed(episode)
			p.failed(episode) // a second party
			wasted += spinLimit
		}
	}
	if each := wasted / episodes; each > 20*time.Nanosecond {
		t.Errorf("spins that never pay cost %v an episode", each)
	}
	for range 10 {
		p.failed(p.resumeAt.Load() + payback)
	}
	if rest := p.rest.Load(); rest != minRest {
		t.Errorf("the rest is %d after spinning has paid again; want %d", rest, minRest)
	}
}

func TestPaceNeverSpinsInACrowd(t *testing.T) {
	var p pace
	p.spin(warmUp+1, 1000*rt.Cores(), func() bool {
		t.Error("polls with more parties than cores")
		return true
	})
	if p.due(warmUp+2) || !p.due(warmUp+1+crowdedRest) {
		t.Errorf("counts the cores again in episode %d", p.resumeAt.Load())
	}
}
