package guard

import (
	"context"
	"math"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/park"
)

// A Cond replaces a [sync.Cond], and adds a wait that can be cancelled. It is ready
// for use once L is set, and must not be copied after that use.
//
// Waiters wake in the order in which they began to wait, and never without a Signal,
// a Broadcast or the end of their context. As with sync.Cond, a wait in a synctest
// bubble blocks durably, and must not be signalled from outside the bubble.
type Cond struct {
	// L is held while observing or changing the condition.
	L sync.Locker

	// A waiter that cannot give up sleeps in direct, which is cheaper than a park.Queue.
	// The others sleep in c's queue, and so does everybody who comes while that is
	// occupied. So those in direct are the oldest.
	entered atomics.HiddenUint32 // waits in direct so far, and joining
	woken   atomics.HiddenUint32 // signals to direct so far, and queued
	direct  park.SyncCond

	self atomics.HiddenPointer[Cond] // from the first wait on
}

// The two words are equal exactly when nobody waits.
const (
	// joining keeps direct's tickets in the order of their count, since several
	// waiters may hold L at once.
	joining = 1 << iota
	queued  // the queue is occupied; written under its lock
	oneWaiter
)

// NewCond returns a Cond with the lock l.
func NewCond(l sync.Locker) *Cond { return &Cond{L: l} }

// Wait unlocks c.L, sleeps until it is woken by Signal or Broadcast, and locks c.L
// again. The condition may have changed by then, so call it in a loop.
//
//go:norace
func (c *Cond) Wait() {
	c.checkNotCopied()
	n := c.entered.Load() &^ joining
	if c.woken.Load()&queued != 0 || !c.entered.CompareAndSwap(n, n|joining) {
		c.waitInQueue(context.Background())
		return
	}
	if c.direct.L == nil {
		c.direct.L = (*directLocker)(c)
	}
	c.direct.Wait()
}

// WaitContext is [Cond.Wait] that returns ctx.Err() once ctx is done. Either way the
// caller holds c.L on return. A waiter that returns an error has used up no signal:
// one that is signalled as it gives up returns nil.
func (c *Cond) WaitContext(ctx context.Context) error {
	if ctx.Done() == nil {
		c.Wait()
		return nil
	}
	if ctx.Err() == nil && c.waitInQueue(ctx) {
		return nil
	}
	return ctx.Err()
}

// Signal wakes the goroutine that has waited longest, if there is one. The caller
// need not hold c.L.
func (c *Cond) Signal() {
	// woken is read first, or a later waiter and its signal could hide an earlier waiter.
	if c.woken.Load() != c.entered.Load() {
		c.wake(1)
	}
}

// Broadcast wakes all goroutines that wait. The caller need not hold c.L.
func (c *Cond) Broadcast() {
	if c.woken.Load() != c.entered.Load() {
		c.wake(math.MaxInt32)
	}
}

// wake wakes the n oldest waiters. It picks them all at one moment and before it wakes
// any, or one that came straight back could be woken twice.
func (c *Cond) wake(n uint32) {
	c.checkNotCopied()
	var q *park.Queue
	var claimed uint32
	for {
		woken := c.woken.Load()
		if woken&queued != 0 && q == nil {
			q = park.Lock(park.KeyOf(c, 0))
			continue
		}
		claimed = min(n, (c.entered.Load()-woken&^queued)/oneWaiter)
		if claimed == 0 || c.woken.CompareAndSwap(woken, woken+claimed*oneWaiter) {
			break
		}
	}
	var rest park.Batch
	if q != nil {
		rest = q.Take(int(n - claimed))
		c.left(q)
		q.Unlock()
	}
	for range claimed {
		c.direct.Signal() // a Broadcast would also wake later waiters, uncounted
	}
	rest.Unpark()
}

// checkNotCopied panics for a copy, whose signals would miss the original's waiters.
func (c *Cond) checkNotCopied() {
	if c.self.Load() != c && !c.self.CompareAndSwap(nil, c) && c.self.Load() != c {
		panic("lockkit: guard.Cond is copied")
	}
}

func (c *Cond) waitInQueue(ctx context.Context) (signalled bool) {
	c.checkNotCopied()
	key := park.KeyOf(c, 0)
	q := park.Lock(key)
	me := q.Join()
	if q.Len() == 1 {
		c.woken.Or(queued)
	}
	q.Unlock()
	c.unlock()
	signalled = me.Wait(ctx, park.Durable, key, c.left)
	c.L.Lock()
	return signalled
}

func (c *Cond) left(q *park.Queue) {
	if q.Len() == 0 {
		c.woken.And(^uint32(queued))
	}
}

// unlock releases L for a waiter that has its place in line.
func (c *Cond) unlock() {
	unlocked := false
	defer func() {
		if !unlocked {
			c.Broadcast() // L panicked, and the empty place would swallow a signal
		}
	}()
	if c.L == nil {
		panic("lockkit: wait on a guard.Cond whose L is nil")
	}
	c.L.Unlock()
	unlocked = true
}

// directLocker is the lock of Cond.direct, which calls Unlock once the waiter has its
// ticket and a signal can no longer be lost.
type directLocker Cond

func (l *directLocker) Lock() { l.L.Lock() }

func (l *directLocker) Unlock() {
	// No fence: whoever must see this waiter learns of it through L.
	fence.StoreRelease(&l.entered, l.entered.Load()-joining+oneWaiter)
	(*Cond)(l).unlock()
}
