package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
)

// MCS is the list-based queue lock of Mellor-Crummey and Scott (Scott, figure
// 4.8). An arrival swaps its node into the tail, links it behind its
// predecessor's, and watches it. The node stays in the queue until the release.
//
// Lock and Unlock find a node themselves; [MCS.Acquire] and [MCS.Release] take the
// caller's, as in the paper. Both kinds of caller can share a lock.
//
// The zero value is unlocked. An MCS must not be copied after first use.
type MCS struct {
	_     pad.Line
	queue list
	_     pad.Line

	// The holder's alone.
	holder *Node // nil if that is own
	pooled bool  // holder came from nodes

	own Node // for whoever finds the lock free; next is nil while it is
}

// Lock locks l, waiting behind those who came earlier.
func (l *MCS) Lock() {
	if !l.queue.tail.CompareAndSwap(nil, &l.own) {
		l.acquire(context.Background(), nodes.Get(), true)
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *MCS) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryLock() || l.acquire(ctx, nodes.Get(), true)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
func (l *MCS) TryLock() bool {
	return race.IsNil(&l.queue.tail) && l.queue.tail.CompareAndSwap(nil, &l.own)
}

// Acquire locks l with n as the caller's place in the queue. The node is in use
// until the lock is released.
func (l *MCS) Acquire(n *Node) {
	if n == nil {
		panic("lockkit: queuelock.MCS.Acquire with a nil Node")
	}
	l.acquire(context.Background(), n, false)
}

func (l *MCS) acquire(ctx context.Context, n *Node, pooled bool) bool {
	if prev := l.queue.tail.Swap(n); prev != nil {
		n.link(ctx, prev)
		if !l.queue.line.Await(ctx, &n.granted) && l.queue.leave(n) {
			return false
		}
		// The releaser cannot clear this: by then, own may be in use again.
		if n.prev == &l.own {
			l.own.next.Store(nil)
		}
	}
	l.holder, l.pooled = n, pooled
	return true
}

// Release unlocks l. It panics unless l was acquired with n.
func (l *MCS) Release(n *Node) {
	if n == nil || l.holder != n {
		panic("lockkit: Release of queuelock.MCS with a Node that does not hold it")
	}
	l.Unlock()
}

// Unlock unlocks l. It panics if l is not locked.
func (l *MCS) Unlock() {
	n, pooled := l.holder, l.pooled
	if n == nil {
		if l.queue.tail.CompareAndSwap(&l.own, nil) {
			return
		}
		if l.queue.tail.Load() == nil {
			panic("lockkit: Unlock of unlocked queuelock.MCS")
		}
		l.queue.handOver(&l.own)
		return
	}
	l.holder = nil
	l.queue.handOver(n)
	n.unlink()
	if pooled {
		nodes.Put(n)
	}
}
