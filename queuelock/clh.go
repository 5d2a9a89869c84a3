package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// CLH is the queue lock of Craig, Landin and Hagersten (Scott, figure 4.14). An
// arrival swaps its node into the tail and watches its predecessor's, so a
// release never waits for a successor to link itself in.
//
// The zero value is unlocked. A CLH must not be copied after first use.
type CLH struct {
	_     pad.Line
	tail  atomics.HiddenPointer[clhNode] // nil stands for the figure's dummy node
	pacer park.Pacer
	_     pad.Line
	head  *clhNode // the holder's node, and the holder's alone; nil if that is own
	own   clhNode  // for whoever finds no queue
}

// A clhNode outlives its owner's turn, and is recycled by the successor. One
// that was abandoned is never recycled, which TryLock relies on.
type clhNode struct {
	finished park.Parker                    // the owner has released the lock or given up
	skipTo   atomics.HiddenPointer[clhNode] // if it gave up: the node that it was watching
	_        pad.Line
}

var clhNodes table.Pool[clhNode]

// Lock locks l, waiting behind those who came earlier.
func (l *CLH) Lock() {
	if !l.tail.CompareAndSwap(nil, &l.own) {
		l.acquire(context.Background())
	} else {
		race.Locked(l)
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *CLH) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.takeFree() || l.acquire(ctx)) {
		return nil
	}
	return ctx.Err()
}

func (l *CLH) takeFree() bool {
	if !l.tail.CompareAndSwap(nil, &l.own) {
		return false
	}
	race.Locked(l)
	return true
}

//go:norace
func (l *CLH) acquire(ctx context.Context) bool {
	n := clhNodes.Get()
	for prev := l.tail.Swap(n); prev != nil; {
		if !l.pacer.Await(ctx, &prev.finished) {
			n.skipTo.Store(prev)
			n.finished.Unpark()
			l.trim()
			return false
		}
		earlier := prev.skipTo.Load()
		if earlier == nil {
			l.recycle(prev)
		}
		prev = earlier
	}
	race.Locked(l)
	l.head = n
	return true
}

// trim has an abandoned tail point past the abandoned nodes before it. With no successor
// to skip them, they would stay in memory and in the way of each TryLock.
func (l *CLH) trim() {
	for tail := l.tail.Load(); tail != nil; {
		n := tail.skipTo.Load()
		if n == nil || n.skipTo.Load() == nil {
			return
		}
		tail.skipTo.CompareAndSwap(n, n.skipTo.Load()) // n is abandoned, so never recycled
	}
}

func (l *CLH) recycle(n *clhNode) {
	n.finished.Reset()
	if n != &l.own {
		clhNodes.Put(n)
	}
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
//
//go:norace
func (l *CLH) TryLock() bool {
	if l.tail.Load() == nil {
		return l.takeFree()
	}
	tail, released := l.releasedToNobody()
	if released == nil {
		return false
	}
	// tail is never recycled, so finding it still there means that nobody has
	// come since, and nobody has recycled released.
	n := clhNodes.Get()
	if !l.tail.CompareAndSwap(tail, n) {
		clhNodes.Put(n)
		return false
	}
	l.recycle(released)
	race.Locked(l)
	l.head = n
	return true
}

// releasedToNobody finds the lock free with a queue: the last holder has
// released it, and everybody behind has given up. It returns the tail and that
// holder's node, or nils.
func (l *CLH) releasedToNobody() (tail, released *clhNode) {
	tail = l.tail.Load()
	if tail == nil {
		return nil, nil
	}
	for n := tail; n.finished.Unparked(); {
		earlier := n.skipTo.Load()
		if earlier == nil {
			if n == tail {
				break // a successor has taken over since we read the tail
			}
			return tail, n
		}
		n = earlier
	}
	return nil, nil
}

// Unlock unlocks l. It panics if l is not locked.
//
//go:norace
func (l *CLH) Unlock() {
	if race.Enabled && !l.free() {
		race.Unlocking(l)
	}
	n := l.head
	if n == nil {
		n = &l.own
	}
	l.head = nil
	if l.tail.CompareAndSwap(n, nil) {
		if n != &l.own {
			clhNodes.Put(n)
		}
		return
	}
	if n == &l.own && l.free() {
		panic("lockkit: Unlock of unlocked queuelock.CLH")
	}
	n.finished.Unpark()
}

func (l *CLH) free() bool {
	_, released := l.releasedToNobody()
	return released != nil || l.tail.Load() == nil
}
