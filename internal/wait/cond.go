package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A Cond parks any number of goroutines until a condition on atomic words holds.
// The zero value is ready for use.
type Cond struct {
	occupied atomics.Bool // the queue is not empty
	guard    Guard
	queue    Queue[struct{}]
}

var condWaiters Pool[Waiter[struct{}]]

// Wait spins briefly and then parks; see [Cond.Park].
func (c *Cond) Wait(ctx context.Context, ready func() bool) bool {
	for spinner := SpinFor(Brief); !ready(); {
		if !spinner.Spin(Poll) {
			return c.Park(ctx, ready)
		}
	}
	return true
}

// Park sleeps until ready returns true, after which it does not call it again.
// It returns false if ctx is done first.
func (c *Cond) Park(ctx context.Context, ready func() bool) bool {
	w := condWaiters.Get()
	for {
		c.guard.Lock()
		if c.queue.PushBack(w); c.queue.length == 1 {
			c.occupied.Store(true)
		}
		c.guard.Unlock()
		// A waker changes the words and then reads occupied; we have set occupied
		// and now read the words. One of us sees the other.
		isReady := ready()
		if isReady || !w.Park(ctx) {
			c.withdraw(w)
			condWaiters.Put(w)
			return isReady
		}
		w.Reset()
		if ready() {
			condWaiters.Put(w)
			return true
		}
	}
}

func (c *Cond) withdraw(w *Waiter[struct{}]) {
	c.guard.Lock()
	if w.queued {
		if c.queue.Remove(w); c.queue.length == 0 {
			c.occupied.Store(false)
		}
	}
	c.guard.Unlock()
	w.Reset()
}

// Broadcast must follow each atomic write that may make a waiter's condition
// hold. With nobody parked it is one load.
func (c *Cond) Broadcast() {
	if c.occupied.Load() {
		c.broadcast()
	}
}

// broadcast sets the signals under the guard, so that a waiter which finds
// itself out of the queue knows that no Set is still to come.
func (c *Cond) broadcast() {
	c.guard.Lock()
	for c.queue.length > 0 {
		c.queue.PopFront().Set()
	}
	c.occupied.Store(false)
	c.guard.Unlock()
}
