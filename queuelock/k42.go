package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
)

// K42 is the variant of [MCS] from IBM's K42 system (Scott, figure 4.10). A
// waiter needs its node only while it waits: on getting the lock it moves its
// link into the lock, which then stands in the queue for every holder.
//
// The zero value is unlocked. A K42 must not be copied after first use.
type K42 struct {
	_     pad.Line
	queue list
	head  Node // the holder's place; next is the first waiter
}

// Lock locks l, waiting behind those who came earlier.
func (l *K42) Lock() {
	if !l.queue.tail.CompareAndSwap(nil, &l.head) {
		l.acquire(context.Background())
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
	return race.IsNil(&l.queue.tail) && l.queue.tail.CompareAndSwap(nil, &l.head)
}

// acquire joins with a swap, as the book's text suggests: the figure's
// compare-and-swap loop could starve an arrival.
func (l *K42) acquire(ctx context.Context) bool {
	n := nodes.Get()
	if prev := l.queue.tail.Swap(n); prev != nil {
		n.link(ctx, prev)
		if !l.queue.line.Await(ctx, &n.granted) && l.queue.leave(n) {
			return false
		}
	}
	l.moveIn(n)
	n.unlink()
	nodes.Put(n)
	return true
}

// moveIn puts head in the place of n, which holds the lock.
func (l *K42) moveIn(n *Node) {
	for {
		next := n.next.Load()
		if next == nil {
			l.head.next.Store(nil) // before head can become the tail
			if next = l.queue.successor(n, &l.head); next == nil {
				return
			}
		}
		if !next.mayLeave {
			l.head.next.Store(next)
			return
		}
		if l.adopt(n, next) {
			return
		}
	}
}

// adopt moves next from behind n to behind head. It fails if next has left.
func (l *K42) adopt(n, next *Node) bool {
	l.queue.leaving.Lock()
	defer l.queue.leaving.Unlock()
	if n.next.Load() != next {
		return false
	}
	next.prev = &l.head
	l.head.next.Store(next)
	return true
}

// Unlock unlocks l. It panics if l is not locked.
func (l *K42) Unlock() {
	if l.queue.tail.Load() == nil {
		panic("lockkit: Unlock of unlocked queuelock.K42")
	}
	l.queue.handOver(&l.head)
}
