package nonblocking

// Snapshot is an atomic snapshot: n elements that are written one at a time and
// read all at one instant.
//
// It is wait-free. Update takes O(log n) steps, and Scan takes one and then copies
// the elements. Any goroutine may scan, and may update any element.
type Snapshot[T any] struct {
	// Joining ropes is associative and copies nothing.
	array *FArray[*rope[T]]
}

// A rope is an immutable sequence: one value, or two ropes end to end.
type rope[T any] struct {
	left, right *rope[T]
	value       *T
}

// NewSnapshot returns 1 to [MaxParties] elements, each set to T's zero value.
func NewSnapshot[T any](n int) *Snapshot[T] {
	checkCount("NewSnapshot", "elements", n)
	join := func(left, right *rope[T]) *rope[T] { return &rope[T]{left: left, right: right} }
	return &Snapshot[T]{NewFArray(n, &rope[T]{value: new(T)}, join)}
}

// Update sets element i to v.
func (s *Snapshot[T]) Update(i int, v T) {
	checkIndex("Snapshot", "element", i, s.array.len())
	s.array.Write(i, &rope[T]{value: &v})
}

// Scan returns the elements. The slice is the caller's.
func (s *Snapshot[T]) Scan() []T {
	return s.array.Read().appendTo(make([]T, 0, s.array.len()))
}

func (r *rope[T]) appendTo(dst []T) []T {
	if r.value != nil {
		return append(dst, *r.value)
	}
	return r.right.appendTo(r.left.appendTo(dst))
}
