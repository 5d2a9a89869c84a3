package wait

// Prev returns the waiter ahead of w, or nil.
func (w *Waiter[T]) Prev() *Waiter[T] { return w.prev }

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
