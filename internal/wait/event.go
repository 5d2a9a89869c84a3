//go:build !explore

package wait

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/rt"
)

// A lock's sleeper is never durably blocked in a synctest bubble, just as a
// sync.Mutex's is not. One who waits for an event has to be, as on a sync.Cond,
// or the bubble's clock would never reach its deadline. The price is the same
// too: waking it from outside the bubble is fatal.

type notifyList = sync.Cond

// Furnish allocates what an unused b would at its first sleep. If the caller is
// in a bubble, b belongs to that bubble from then on.
func (b *Bell) Furnish() { b.signal.bed.furnish() }

func (b *bed) furnish() { b.alarm = make(chan struct{}, 1) }

// WaitDurably is [Cond.Wait] for an event.
func (c *Cond) WaitDurably(ctx context.Context, ready func() bool) bool {
	if !rt.MayBeInBubble() {
		return c.Wait(ctx, ready)
	}
	w := new(Waiter[struct{}]) // a bubble's channel must stay out of the pool
	w.bed.furnish()
	for {
		c.guard.Lock()
		c.queue.PushBack(w)
		c.occupied.Store(true)
		c.guard.Unlock()
		isReady := ready()
		if isReady || !w.Park(ctx) {
			c.withdraw(w)
			return isReady
		}
		w.Reset()
	}
}
