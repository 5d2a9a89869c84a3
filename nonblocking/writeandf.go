package nonblocking

import "github.com/lockkit/lockkit/internal/atomics"

// WriteAndFArray is Obryk's write-and-f-array: n elements that are read all at once,
// combined in index order by an associative operator f. A write returns the
// combination as of that very write. Where writers do not need it, [FArray] is
// cheaper.
//
// It is wait-free. Read takes one step, WriteAndF takes O(log³ n), and memory is
// O(n log n). An element's index is its writer's party number: writes to one
// element must not overlap. Any goroutine may read.
type WriteAndFArray[T any] struct {
	root *subarray[T]
	n    int
}

// A subarray is a write-and-f-array over a range of the elements, built from one
// for each half. A write takes effect in it with the first edition of its history
// that has seen the write in its half. One edition can bring in many writes: those
// of the left half count as first, and each half keeps its own order.
type subarray[T any] struct {
	f       func(T, T) T
	halves  [2]*subarray[T] // nil for a single element, which needs no history
	last    []atomics.Pointer[outcome[T]]
	history History[view[T]]
}

// A view is what was read from the two halves.
type view[T any] struct {
	versions [2]uint64
	values   [2]T
	total    T
}

// An outcome is the result of a write, within one subarray.
type outcome[T any] struct {
	count   uint64 // of writes to its element so far
	version uint64 // the edition in which it took effect
	total   T      // the combination just after it
}

// NewWriteAndFArray returns an array of 1 to [MaxParties] elements, each set to
// identity, the value that f ignores.
//
// F must be associative, and need not be commutative. It runs on several goroutines
// at once, and more than once on the same values, so it must not panic, have side
// effects or change its arguments (as append can). Values that were written or
// returned are shared, and what they refer to must not be changed either.
func NewWriteAndFArray[T any](n int, identity T, f func(T, T) T) *WriteAndFArray[T] {
	checkCount("NewWriteAndFArray", "elements", n)
	checkFunc("NewWriteAndFArray", "f", f != nil)
	return &WriteAndFArray[T]{root: newSubarray(n, &outcome[T]{total: identity}, f), n: n}
}

func newSubarray[T any](n int, unwritten *outcome[T], f func(T, T) T) *subarray[T] {
	s := &subarray[T]{f: f, last: make([]atomics.Pointer[outcome[T]], n)}
	for i := range s.last {
		s.last[i].Store(unwritten)
	}
	if n > 1 {
		s.halves = [2]*subarray[T]{newSubarray((n+1)/2, unwritten, f), newSubarray(n/2, unwritten, f)}
		// Each element is helped once in n editions, and its helper needs the
		// edition before those.
		s.history.init(n+1, s.look())
	}
	return s
}

// WriteAndF sets element i to v, and returns the combination of all elements at
// that instant.
func (a *WriteAndFArray[T]) WriteAndF(i int, v T) T {
	checkIndex("WriteAndFArray", "party", i, a.n)
	return a.root.write(i, v).total
}

// Read returns the combination of all elements. It does not call f.
func (a *WriteAndFArray[T]) Read() T {
	_, total := a.root.read()
	return total
}

func (s *subarray[T]) single() bool { return len(s.last) == 1 }

// locate returns the half that has element i, and i's index there.
func (s *subarray[T]) locate(i int) (side, j int) {
	if left := (len(s.last) + 1) / 2; i >= left {
		return 1, i - left
	}
	return 0, i
}

func (s *subarray[T]) read() (version uint64, total T) {
	if s.single() {
		o := s.last[0].Load()
		return o.version, o.total
	}
	e := s.history.latest.Load()
	return e.version, e.value.total
}

func (s *subarray[T]) look() (v view[T]) {
	for side, half := range s.halves {
		v.versions[side], v.values[side] = half.read()
	}
	v.total = s.f(v.values[0], v.values[1])
	return v
}

func (s *subarray[T]) write(i int, v T) *outcome[T] {
	if s.single() {
		count := s.last[0].Load().count + 1
		o := &outcome[T]{count, count, v}
		s.last[0].Store(o)
		return o
	}
	side, j := s.locate(i)
	below := s.halves[side].write(j, v)
	// If both attempts fail, whoever beat the second began after the first did,
	// and so has seen this write.
	for range 2 {
		latest := s.history.latest.Load()
		if latest.value.versions[side] >= below.version || s.update(latest) {
			break
		}
	}
	return s.resolve(i, below)
}

// update tries to follow latest with a fresh view. On the way it works out one
// element's outcome, in rotation, so that a stalled writer's is on record before
// the editions that it depends on are forgotten.
func (s *subarray[T]) update(latest *edition[view[T]]) bool {
	s.lastOutcome(int(latest.version % uint64(len(s.last))))
	return s.history.succeed(latest, s.look())
}

// lastOutcome returns the outcome of the last write to element i that has taken
// effect in s, and sees that it is on record.
func (s *subarray[T]) lastOutcome(i int) *outcome[T] {
	if s.single() {
		return s.last[0].Load()
	}
	side, j := s.locate(i)
	return s.resolve(i, s.halves[side].lastOutcome(j))
}

// resolve records the outcome in s of the write to element i that had the outcome
// below in its half, if it has taken effect. It returns the latest on record.
func (s *subarray[T]) resolve(i int, below *outcome[T]) *outcome[T] {
	recorded := s.last[i].Load()
	if recorded.count >= below.count {
		return recorded
	}
	side, _ := s.locate(i)
	if before, after := s.bracket(side, below.version, recorded.version); after != nil {
		left, right := below.total, before.value.values[1]
		if side == 1 {
			left, right = after.value.values[0], below.total
		}
		// Recorded is of the write just before, so only a rival with the same
		// outcome can get in first.
		s.last[i].CompareAndSwap(recorded, &outcome[T]{below.count, after.version, s.f(left, right)})
	}
	return s.last[i].Load()
}

// bracket finds the first edition that has seen the given version of one half, and
// the edition before it. Edition floor is known not to have. It returns nils if
// there is no such edition yet, or if the pair is forgotten.
func (s *subarray[T]) bracket(side int, version, floor uint64) (before, after *edition[view[T]]) {
	after = s.history.latest.Load()
	if after.value.versions[side] < version {
		return nil, nil
	}
	if reach := uint64(len(s.last)); after.version > reach {
		floor = max(floor, after.version-reach)
	}
	for after.version-floor > 1 {
		middle := floor + (after.version-floor)/2
		if e := s.history.find(middle); e != nil && e.value.versions[side] >= version {
			after = e
		} else {
			floor = middle
		}
	}
	if before = s.history.find(floor); before == nil || before.value.versions[side] >= version {
		return nil, nil
	}
	return before, after
}
