package park

import (
	"context"
	"math"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A Cond parks any number of goroutines until a condition on atomic words holds.
// The zero value is ready for use.
type Cond struct {
	occupied atomics.HiddenUint32 // whether the queue has waiters; written under its lock
}

// Wait is [Cond.Park] after a brief spin, unless somebody has tried that since the last wake.
func (c *Cond) Wait(ctx context.Context, mode Mode, ready func() bool) bool {
	return ready() || !c.Occupied() && SpinFor(Brief).Until(ready) || c.Park(ctx, mode, ready)
}

// Occupied reports whether anybody is parked.
func (c *Cond) Occupied() bool { return c.occupied.Load() != 0 }

// Park sleeps until ready returns true, after which it does not call it again. It
// returns false if ctx is done first. ready must not block or use a queue.
func (c *Cond) Park(ctx context.Context, mode Mode, ready func() bool) bool {
	for {
		if held, woken := c.sleep(ctx, mode, ready); !woken || ready() {
			return held || woken
		}
	}
}

// ParkOnce is [Cond.Park], but also returns true after a wake, whatever ready says.
func (c *Cond) ParkOnce(ctx context.Context, mode Mode, ready func() bool) bool {
	held, woken := c.sleep(ctx, mode, ready)
	return held || woken
}

func (c *Cond) sleep(ctx context.Context, mode Mode, ready func() bool) (held, woken bool) {
	key := KeyOf(c, 0)
	q := Lock(key)
	// A waker changes the words and then reads occupied; we set occupied and then
	// read the words. One of us sees the other.
	c.occupied.Store(1)
	if ready() {
		c.left(q)
		q.Unlock()
		return true, false
	}
	w := q.Join()
	q.Unlock()
	return false, w.Wait(ctx, mode, key, c.left)
}

func (c *Cond) left(q *Queue) {
	if q.Len() == 0 {
		c.occupied.Store(0)
	}
}

// Broadcast must follow each atomic write that may make a waiter's condition hold.
// With nobody parked it is one load.
func (c *Cond) Broadcast() {
	if c.occupied.Load() != 0 {
		c.wake(math.MaxInt)
	}
}

// Signal is [Cond.Broadcast] for a write that only one waiter can profit from.
func (c *Cond) Signal() {
	if c.occupied.Load() != 0 {
		c.wake(1)
	}
}

func (c *Cond) wake(n int) {
	q := Lock(KeyOf(c, 0))
	woken := q.Take(n)
	if woken.first != nil { // or else c may have been overwritten by now
		c.left(q)
	}
	q.Unlock()
	woken.Unpark()
}
