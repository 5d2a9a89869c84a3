//go:build !explore

package wait

import (
	"context"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func (c *Cond) hasParked(n int) func() bool {
	return func() bool {
		c.guard.Lock()
		defer c.guard.Unlock()
		return c.queue.Len() == n
	}
}

func TestCondLosesNoWakeUp(t *testing.T) {
	const players, turns = 4, 2000
	var (
		c    Cond
		turn atomics.Int32
		wg   sync.WaitGroup
	)
	for player := range int32(players) {
		wait := []func(context.Context, func() bool) bool{c.Wait, c.Park}[player%2]
		wg.Go(func() {
			for mine := player; mine < turns; mine += players {
				// The condition takes the turn, so a second call after true would hang.
				if !wait(t.Context(), func() bool { return turn.CompareAndSwap(mine, mine+1) }) {
					t.Error("a waiter gave up")
				}
				c.Broadcast()
			}
		})
	}
	wg.Wait()
	if turn.Load() != turns || c.occupied.Load() {
		t.Errorf("%d turns of %d; occupied: %v", turn.Load(), turns, c.occupied.Load())
	}
}

func TestCondWaiterLeavesAlone(t *testing.T) {
	var (
		c     Cond
		ready atomics.Bool
	)
	ctx, cancel := context.WithCancel(t.Context())
	leaver := inBackground(func() bool { return c.Park(ctx, ready.Load) })
	stayer := inBackground(func() bool { return c.Park(t.Context(), ready.Load) })
	eventually.True(t, "both to park", c.hasParked(2))
	c.Broadcast()
	eventually.True(t, "both to park again after a broadcast in vain", c.hasParked(2))
	if cancel(); <-leaver || !c.hasParked(1)() {
		t.Error("the cancelled waiter succeeded, or left its place behind")
	}
	ready.Store(true)
	if c.Broadcast(); !<-stayer {
		t.Error("the other waiter gave up")
	}
}
