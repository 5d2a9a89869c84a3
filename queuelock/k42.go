package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// K42 is the variant of [MCS] from IBM's K42 system (Scott, figure 4.10). A
// waiter needs its node only while it waits: on getting the lock it moves its
// link into the lock, which then stands in the queue for every holder.
//
// The zero value is unlocked. A K42 must not be copied after first use.
type K42 struct {
	_     pad.Line
	queue park.List
	head  park.Node // the holder's place
}

// Lock locks l, waiting behind those who came earlier.
func (l *K42) Lock() {
	if !l.queue.Tail.CompareAndSwap(nil, &l.head) {
		l.acquire(context.Background())
	} else {
		race.Locked(l)
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *K42) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryLock() || l.acquire(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
func (l *K42) TryLock() bool {
	if l.queue.Tail.Load() != nil || !l.queue.Tail.CompareAndSwap(nil, &l.head) {
		return false
	}
	race.Locked(l)
	return true
}

// acquire joins with a swap, as the book's text suggests: the figure's
// compare-and-swap loop could starve an arrival.
func (l *K42) acquire(ctx context.Context) bool {
	n := park.Nodes.Get()
	if !l.queue.Join(ctx, n) && !l.queue.AwaitOrLeave(ctx, n) {
		return false
	}
	l.queue.Replace(n, &l.head)
	n.Recycle()
	race.Locked(l)
	return true
}

// Unlock unlocks l. It panics if l is not locked.
func (l *K42) Unlock() {
	if l.queue.Tail.Load() == nil {
		panic("lockkit: Unlock of unlocked queuelock.K42")
	}
	race.Unlocking(l)
	l.queue.HandOver(&l.head)
}
