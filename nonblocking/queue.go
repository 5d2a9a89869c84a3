package nonblocking

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Queue is the lock-free FIFO queue of Michael and Scott, for any number of
// goroutines. Unlike a channel it has no capacity and never waits. Each Enqueue
// allocates a node.
//
// The zero value is empty.
type Queue[T any] struct {
	_    pad.Line
	head atomics.Pointer[queueNode[T]] // the node before the first value
	_    pad.Line
	tail atomics.Pointer[queueNode[T]] // the last node, or the one before it
	_    pad.Line
}

type queueNode[T any] struct {
	next  atomics.Pointer[queueNode[T]]
	value T
}

// Enqueue adds v at the back.
func (q *Queue[T]) Enqueue(v T) {
	node := &queueNode[T]{value: v}
	for losses := 0; ; {
		tail := q.tail.Load()
		if tail == nil {
			// Head cannot move before tail is set, so both get the same node.
			q.tail.CompareAndSwap(nil, decide(&q.head, new(queueNode[T])))
			continue
		}
		last := decide(&tail.next, node)
		q.tail.CompareAndSwap(tail, last) // a loser does this for a winner that has stalled
		if last == node {
			return
		}
		backOff(losses)
		losses++
	}
}

// Dequeue removes and returns the front value, or returns false if there is none.
func (q *Queue[T]) Dequeue() (v T, ok bool) {
	for losses := 0; ; losses++ {
		head := q.head.Load()
		if head == nil {
			return v, false
		}
		first := head.next.Load()
		if first == nil {
			return v, false
		}
		// Head may pass a lagging tail, since nodes are not reused. That keeps
		// consumers off the producers' cache line.
		if q.head.CompareAndSwap(head, first) {
			v, first.value = first.value, v // the node stays, but must not keep the value alive
			return v, true
		}
		backOff(losses)
	}
}
