package queuelock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/wait"
)

// A Node is one goroutine's place in the queue of an [MCS] lock. The zero value
// is ready for use. It serves one acquisition at a time, of any MCS lock, and
// must not be copied after first use.
type Node struct {
	granted wait.Signal
	next    atomics.Pointer[Node]
	// prev lets a waiter unlink itself. Once the node is linked, it is written
	// under list.leaving only.
	prev     *Node
	mayLeave bool
	_        pad.Line
}

// unlink readies a node that nobody else can reach for its next use. An atomic
// store would cost a locked instruction.
func (n *Node) unlink() {
	n.granted.Reset()
	n.prev, n.next = nil, atomics.Pointer[Node]{}
}

// A node that was abandoned never returns here, because a releaser may still be
// about to try its signal.
var nodes wait.Pool[Node]

// list is the queue of MCS and K42: each node points at the one behind it.
type list struct {
	tail    atomics.Pointer[Node] // nil when the lock is free
	line    wait.Line
	leaving wait.Guard // lets waiters unlink themselves one at a time
}

// link puts n, which has just replaced prev as the tail, behind it. The caller then
// awaits n.granted in the line, and calls leave if that fails.
func (n *Node) link(ctx context.Context, prev *Node) {
	n.prev, n.mayLeave = prev, ctx.Done() != nil
	prev.next.Store(n)
}

// leave unlinks n, unless it has been granted the lock after all.
func (q *list) leave(n *Node) bool {
	q.leaving.Lock()
	defer q.leaving.Unlock()
	if !n.granted.Abandon() {
		return false
	}
	// n.prev cannot finish its release, and be reused, before the last of these
	// writes: it finds n abandoned, or no successor and itself not the tail.
	n.prev.next.Store(nil)
	if next := q.successor(n, n.prev); next != nil {
		next.prev = n.prev
		n.prev.next.Store(next)
	}
	return true
}

// successor returns the node behind n. If there is none, it makes newTail the
// tail and returns nil.
func (q *list) successor(n, newTail *Node) *Node {
	for spinner := wait.SpinFor(wait.Brief); ; spinner.Relax() {
		if next := n.next.Load(); next != nil {
			return next
		}
		if q.tail.CompareAndSwap(n, newTail) {
			return nil
		}
		// Somebody behind n is linking itself in, or out.
	}
}

// handOver passes the lock from n to the node behind it, or frees it.
func (q *list) handOver(n *Node) {
	for spinner := wait.SpinFor(wait.Brief); ; spinner.Relax() {
		if next := q.successor(n, nil); next == nil || next.granted.Set() {
			return
		}
		// The successor has given up and is unlinking itself.
	}
}
