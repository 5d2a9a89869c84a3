package wait

import "github.com/lockkit/lockkit/internal/pad"

// A Waiter is one goroutine's place in a [Queue], with what its lock needs to
// know about it.
type Waiter[T any] struct {
	Signal
	Data       T
	next, prev *Waiter[T]
	queued     bool
	_          pad.Line
}

// Queued reports whether w is in a queue.
func (w *Waiter[T]) Queued() bool { return w.queued }

// Next returns the waiter behind w, or nil.
func (w *Waiter[T]) Next() *Waiter[T] { return w.next }

// Prev returns the waiter ahead of w, or nil.
func (w *Waiter[T]) Prev() *Waiter[T] { return w.prev }

// A Queue is a list of waiters from which any one can leave at once. The zero
// value is empty. Its user guards it.
type Queue[T any] struct {
	front, back *Waiter[T]
	length      int
}

// Len returns the number of waiters.
func (q *Queue[T]) Len() int { return q.length }

// Front returns the first waiter, or nil.
func (q *Queue[T]) Front() *Waiter[T] { return q.front }

// PushFront puts w first.
func (q *Queue[T]) PushFront(w *Waiter[T]) { q.insert(w, nil, q.front) }

// PushBack puts w last.
func (q *Queue[T]) PushBack(w *Waiter[T]) { q.insert(w, q.back, nil) }

// InsertSorted puts w ahead of the waiters that follow it. It searches from the
// back, since waiters park nearly in order.
func (q *Queue[T]) InsertSorted(w *Waiter[T], follows func(a, b T) bool) {
	var next *Waiter[T]
	prev := q.back
	for prev != nil && follows(prev.Data, w.Data) {
		prev, next = prev.prev, prev
	}
	q.insert(w, prev, next)
}

// PopFront removes and returns the first waiter, or nil.
func (q *Queue[T]) PopFront() *Waiter[T] {
	w := q.front
	if w != nil {
		q.Remove(w)
	}
	return w
}

func (q *Queue[T]) insert(w, prev, next *Waiter[T]) {
	w.prev, w.next, w.queued = prev, next, true
	q.link(prev, w)
	q.link(w, next)
	q.length++
}

// Remove takes w, which must be in q, out of it.
func (q *Queue[T]) Remove(w *Waiter[T]) {
	q.link(w.prev, w.next)
	w.prev, w.next, w.queued = nil, nil, false
	q.length--
}

// link makes prev and next neighbours; nil stands for an end of the queue.
func (q *Queue[T]) link(prev, next *Waiter[T]) {
	if prev == nil {
		q.front = next
	} else {
		prev.next = next
	}
	if next == nil {
		q.back = prev
	} else {
		next.prev = prev
	}
}
