package rwlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/wait"
)

// A node is one goroutine's place in the queue of a [Queued].
type node struct {
	granted wait.Signal
	next    atomics.Pointer[node]
	prev    *node // once the node is linked, written under queue.leaving only
	writer  bool
	// decided goes to whoever is first: the predecessor, to make the node the
	// head, or its owner, to unlink it. The signal cannot settle that, because a
	// writer becomes the head long before it is granted the lock.
	decided atomics.Bool
	_       pad.Line
}

// A node that was unlinked never returns here, because its predecessor may still be
// about to try for it.
var nodes wait.Pool[node]

func (n *node) recycle() {
	n.prev = nil
	n.next.Store(nil)
	n.decided.Store(false)
	nodes.Put(n)
}

// A queue is a list in which each node points at the one behind it.
type queue struct {
	tail    atomics.Pointer[node]
	line    wait.Line
	leaving wait.Guard // lets waiters unlink themselves one at a time
}

// join puts n last, and reports whether it is also first.
func (q *queue) join(n *node) (first bool) {
	prev := q.tail.Swap(n)
	if prev != nil {
		n.prev = prev
		prev.next.Store(n)
	}
	return prev == nil
}

// await waits for n's signal and clears it. It returns false if ctx is done first.
func (q *queue) await(ctx context.Context, n *node) bool {
	granted := q.line.Await(ctx, &n.granted)
	if granted {
		n.granted.Reset()
	}
	return granted
}

// pickSuccessor removes head and returns the new head, or nil if there is none.
func (q *queue) pickSuccessor(head *node) *node {
	for spinner := wait.SpinFor(wait.Brief); ; spinner.Relax() {
		next := head.next.Load()
		if next == nil && q.tail.CompareAndSwap(head, nil) {
			return nil
		}
		if next != nil && next.decided.CompareAndSwap(false, true) {
			return next
		}
		// The node behind is linking itself in, or out.
	}
}

// leave unlinks n, unless it has been made the head.
func (q *queue) leave(n *node) bool {
	q.leaving.Lock()
	defer q.leaving.Unlock()
	if !n.decided.CompareAndSwap(false, true) {
		return false
	}
	// prev stays in the queue until it is the tail or has a successor to pick.
	prev := n.prev
	prev.next.Store(nil)
	for spinner := wait.SpinFor(wait.Brief); !q.tail.CompareAndSwap(n, prev); spinner.Relax() {
		if next := n.next.Load(); next != nil {
			next.prev = prev
			prev.next.Store(next)
			break
		}
	}
	return true
}
