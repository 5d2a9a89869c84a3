package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// A Node is one goroutine's place in the queue of an [MCS] lock. The zero value
// is ready for use. It serves one acquisition at a time, of any MCS lock, and
// must not be copied after first use.
type Node struct{ node park.Node }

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
	queue park.List
	_     pad.Line

	// The holder's alone.
	holder *park.Node // nil if that is own
	pooled bool       // holder came from park.Nodes

	own park.Node // for whoever finds the lock free
}

// Lock locks l, waiting behind those who came earlier.
func (l *MCS) Lock() {
	if !l.queue.Tail.CompareAndSwap(nil, &l.own) {
		l.acquire(context.Background(), park.Nodes.Get(), true)
	} else {
		race.Locked(l)
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *MCS) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryLock() || l.acquire(ctx, park.Nodes.Get(), true)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
func (l *MCS) TryLock() bool {
	if l.queue.Tail.Load() != nil || !l.queue.Tail.CompareAndSwap(nil, &l.own) {
		return false
	}
	race.Locked(l)
	return true
}

// Acquire locks l with n as the caller's place in the queue. The node is in use
// until the lock is released.
func (l *MCS) Acquire(n *Node) {
	if n == nil {
		panic("lockkit: queuelock.MCS.Acquire with a nil Node")
	}
	l.acquire(context.Background(), &n.node, false)
}

//go:norace
func (l *MCS) acquire(ctx context.Context, n *park.Node, pooled bool) bool {
	if !l.queue.Join(ctx, n) && !l.queue.AwaitOrLeave(ctx, n) {
		return false
	}
	race.Locked(l)
	l.holder, l.pooled = n, pooled
	return true
}

// Release unlocks l. It panics unless l was acquired with n.
//
//go:norace
func (l *MCS) Release(n *Node) {
	if n == nil || l.holder != &n.node {
		panic("lockkit: Release of queuelock.MCS with a Node that does not hold it")
	}
	l.Unlock()
}

// Unlock unlocks l. It panics if l is not locked.
//
//go:norace
func (l *MCS) Unlock() {
	if race.Enabled && l.queue.Tail.Load() != nil {
		race.Unlocking(l)
	}
	n, pooled := l.holder, l.pooled
	if n == nil {
		if l.queue.Tail.CompareAndSwap(&l.own, nil) {
			return
		}
		if l.queue.Tail.Load() == nil {
			panic("lockkit: Unlock of unlocked queuelock.MCS")
		}
		l.queue.HandOver(&l.own)
		return
	}
	l.holder = nil
	l.queue.HandOver(n)
	if n.Clear(); pooled {
		park.Nodes.Put(n)
	}
}
