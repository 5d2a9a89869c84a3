// Package rwcount counts the readers of adaptive.RWMutex, in one word or in a stripe for
// each processor, and lets a writer wait for them. When to use stripes is its owner's choice.
//
// A writer takes Word and then looks for readers; a reader counts itself and then looks at
// Word. One of them sees the other. Only the sum of the central word and the stripes means
// anything, since a reader may leave on another processor or goroutine than it entered on.
// A writer first moves the stripes' sum to the central word, and then waits on that alone.
package rwcount

import (
	"context"
	"math"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
)

// A Count is the state of one lock, with fewer than 2³⁰ readers. The zero value is free.
type Count struct {
	Word    park.Word           // held by a writer that has the lock or waits for readers
	central atomics.HiddenInt32 // readers, plus draining while that writer sleeps
	lease   atomics.HiddenInt32 // 0, or the number of a column that may be this lock's
	drained park.Cond
}

// draining makes every reader's leaving negative, and so takes it off the fast path. It
// leaves room below for a count that misuse has made negative.
const draining = math.MinInt32 + 1<<28

func readers(central int32) int32 {
	if central < -1<<28 {
		return central - draining
	}
	return central
}

// The next three are the fast paths, cut down until they inline. A call of a parameter is
// cheap in the inliner's eyes.

// Enter lets in a reader who finds c central, open and empty. For any other it calls slow.
// If lease is 0, the reader has counted itself, and stays if [Count.Open] or else must leave.
func (c *Count) Enter(slow func(lease int32)) {
	lease := c.lease.Load()
	if lease == 0 {
		if c.central.Add(1) == 1 {
			if c.Word.Held.Load() == 0 {
				return
			}
		}
	}
	slow(lease)
}

// Leave lets a reader out, or calls slow, which must pass state to [Count.FinishLeave].
func (c *Count) Leave(slow func(state int32)) {
	state := c.lease.Load()
	if state == 0 {
		if state = c.central.Add(-1); state >= 0 {
			return
		}
	}
	slow(state)
}

// Lock takes the write lock if c is central and free. Otherwise it calls slow, which is
// told whether it has Word.
func (c *Count) Lock(slow func(closed bool)) {
	closed := c.Word.Held.CompareAndSwap(0, 1)
	if closed {
		if c.lease.Load()|c.central.Load() == 0 {
			return
		}
	}
	slow(closed)
}

// Open reports whether no writer holds the lock or waits for readers.
func (c *Count) Open() bool { return c.Word.OpenToReaders() }

// Lease returns what [Count.Enter] would pass on.
func (c *Count) Lease() int32 { return c.lease.Load() }

// Central returns the readers in the central word: all of them, after [Count.Collect] by
// the holder of Word.
func (c *Count) Central() int32 { return readers(c.central.Load()) }

// Draining reports whether a writer sleeps until readers have left.
func (c *Count) Draining() bool { n := c.central.Load(); return n != readers(n) }

// Add changes the count by a reader that no writer needs to hear of: one that is about to
// check [Count.Open], or the holder of Word itself.
func (c *Count) Add(delta int32) { c.central.Add(delta) }

// LeaveStripe is the usual way on from [Count.Leave] with a lease. It reports whether the
// reader is out.
func (c *Count) LeaveStripe(lease int32) bool {
	left, _ := c.addToStripe(lease, true)
	return left
}

// FinishLeave goes on from [Count.Leave] with a lease, or with the negative count that the
// reader left behind. It returns false if there was no reader, and then has changed nothing.
func (c *Count) FinishLeave(state int32) bool {
	if state > 0 {
		if c.retryLeave(state) {
			return true
		}
		state = c.central.Add(-1)
	}
	ok := readers(state) >= 0 || c.settle()
	if state < 0 && readers(state) <= 0 {
		c.drained.Broadcast()
	}
	return ok
}

// retryLeave empties the central word first. That keeps it at zero in an idle lock, so
// that a copy, which cannot use the stripes, is free too. It must not overshoot: settling
// brings other readers into that word, and on many cores they would never get out again.
func (c *Count) retryLeave(lease int32) bool {
	const tries = 8
	for range tries {
		n := c.central.Load()
		if n < 0 {
			break
		}
		if n > 0 && c.central.CompareAndSwap(n, n-1) || n == 0 && c.LeaveStripe(lease) {
			return true
		}
	}
	return false
}

// settle follows a leave that took the central word below zero. That is in order if the
// stripes make up for it. Otherwise it puts the count right and returns false.
func (c *Count) settle() bool {
	for n := c.central.Load(); readers(n) < 0; n = c.central.Load() {
		if c.lease.Load() != 0 {
			if c.Collect(nil) {
				return false
			}
		} else if c.central.CompareAndSwap(n, n-readers(n)) {
			return false
		}
	}
	return true
}

// Drain sleeps until no reader is left, and returns false if ctx is done first. The caller
// holds Word, and has collected the stripes.
func (c *Count) Drain(ctx context.Context, mode park.Mode) bool {
	c.Word.Flags().Or(park.Pending) // or a bad Unlock would free Word unnoticed
	c.central.Add(draining)
	drained := c.drained.Park(ctx, mode, func() bool { return c.central.Load() == draining })
	c.central.Add(-draining)
	c.Word.Flags().And(^uint32(park.Pending))
	return drained
}

// Release gives up Word, and admits the readers that it blocked.
func (c *Count) Release() { c.Word.Release(&c.central) }

// Sleepers returns how many goroutines are parked on c.
func (c *Count) Sleepers() int {
	if c.Draining() {
		return c.Word.Sleepers() + 1
	}
	return c.Word.Sleepers()
}
