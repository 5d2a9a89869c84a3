package park

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/table"
)

// A List is the queue of Mellor-Crummey and Scott, in which each node points at the
// one behind it, and from which a waiter can unlink itself. The zero value is empty.
type List struct {
	Tail atomics.HiddenPointer[Node]
	Pacer
	leaving table.Guard // lets waiters unlink themselves one at a time
}

// A Node is one goroutine's place in a [List]. The zero value is ready for use.
type Node struct {
	Parker
	next atomics.HiddenPointer[Node]
	prev *Node // once the node is linked, written under List.leaving only
	// If the node may leave, decided goes to whoever is first: the predecessor, to
	// make it the head, or its owner, to unlink it.
	decided  atomics.HiddenBool
	mayLeave bool
	Writer   bool // for a reader-writer lock
	_        pad.Line
}

// Nodes recycles nodes. One that has left its list never returns here, because its
// predecessor may still be about to try for it.
var Nodes table.Pool[Node]

// Join puts n last, and reports whether it is also first. It may leave once ctx is done.
//
//go:norace
func (l *List) Join(ctx context.Context, n *Node) (first bool) {
	prev := l.Tail.Swap(n)
	if prev != nil {
		n.prev, n.mayLeave = prev, ctx.Done() != nil
		prev.next.Store(n)
	}
	return prev == nil
}

// AwaitOrLeave waits until n, which did not join first, is unparked. If ctx is done
// before n is the head, it unlinks n and returns false.
func (l *List) AwaitOrLeave(ctx context.Context, n *Node) bool {
	return l.Await(ctx, &n.Parker) || !l.Leave(n) && l.Await(context.Background(), &n.Parker)
}

// Leave unlinks n, unless it has been made the head.
//
//go:norace
func (l *List) Leave(n *Node) bool {
	l.leaving.Lock()
	defer l.leaving.Unlock()
	if n.decided.Swap(true) {
		return false
	}
	// n.prev cannot finish its Advance, and be reused, before the last of these
	// writes: it finds n decided, or no successor and itself not the tail.
	n.prev.next.Store(nil)
	if next := l.successor(n, n.prev); next != nil {
		next.prev = n.prev
		n.prev.next.Store(next)
	}
	return true
}

// successor returns the node behind n. If there is none, it makes newTail the
// tail and returns nil.
func (l *List) successor(n, newTail *Node) *Node {
	for spinner := SpinFor(Brief); ; spinner.Relax() {
		if next := n.next.Load(); next != nil {
			return next
		}
		if l.Tail.CompareAndSwap(n, newTail) {
			return nil
		}
		// Somebody behind n is linking itself in, or out.
	}
}

// Advance removes the head and returns the new one, for the caller to unpark, or nil.
//
//go:norace
func (l *List) Advance(head *Node) *Node {
	for spinner := SpinFor(Brief); ; spinner.Relax() {
		next := l.successor(head, nil)
		if next == nil {
			return nil
		}
		if !next.mayLeave || !next.decided.Swap(true) {
			head.next = atomics.HiddenPointer[Node]{} // a Store would cost a locked instruction
			return next
		}
		// The successor has given up and is unlinking itself.
	}
}

// HandOver removes the head and unparks the new one, if there is one.
func (l *List) HandOver(head *Node) {
	if next := l.Advance(head); next != nil {
		next.Unpark()
	}
}

// Replace puts standIn, which is in no list, in the place of the head.
//
//go:norace
func (l *List) Replace(head, standIn *Node) {
	for {
		next := l.successor(head, standIn)
		if next == nil {
			return
		}
		if l.relink(head, standIn, next) {
			head.next = atomics.HiddenPointer[Node]{}
			return
		}
	}
}

// relink moves next from behind one node to behind another. It fails if next has left.
//
//go:norace
func (l *List) relink(from, to, next *Node) bool {
	if next.mayLeave {
		l.leaving.Lock()
		defer l.leaving.Unlock()
		if from.next.Load() != next {
			return false
		}
		next.prev = to
	}
	to.next.Store(next)
	return true
}

// Clear readies a node that has been the head, and has been removed, for its next use.
//
//go:norace
func (n *Node) Clear() {
	n.Reset()
	n.prev, n.decided = nil, atomics.HiddenBool{}
}

// Recycle clears n and returns it to [Nodes].
func (n *Node) Recycle() {
	n.Clear()
	Nodes.Put(n)
}
