package nonblocking

import (
	"math/bits"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// FArray is Jayanti's f-array: n elements that are read all at once, combined in
// index order by an associative operator f. It suits a minimum, sum or union that
// many goroutines contribute to and many poll.
//
// It is wait-free. Read takes one step, Write takes O(log n), and memory is O(n).
// Any goroutine may read, and may write any element.
type FArray[T any] struct {
	f func(T, T) T
	// tree is in heap order from 1, and each node combines its two children. Every
	// change stores a new pointer, so a node that compares equal has not changed.
	tree []pad.Cell[atomics.Pointer[T]]
}

// NewFArray returns an array of 1 to [MaxParties] elements, each set to identity.
// It asks the same of f, and of values, as [NewWriteAndFArray] does.
func NewFArray[T any](n int, identity T, f func(T, T) T) *FArray[T] {
	checkCount("NewFArray", "elements", n)
	checkFunc("NewFArray", "f", f != nil)
	a := &FArray[T]{f: f, tree: make([]pad.Cell[atomics.Pointer[T]], 2*n)}
	for node := n; node < 2*n; node++ {
		a.tree[node].V.Store(&identity)
	}
	for node := n - 1; node > 0; node-- {
		a.refresh(node)
	}
	return a
}

// Write sets element i to v.
func (a *FArray[T]) Write(i int, v T) {
	checkIndex("FArray", "element", i, a.len())
	node := a.leaf(i)
	a.tree[node].V.Store(&v)
	for node /= 2; node > 0; node /= 2 {
		// If both attempts fail, whoever beat the second began after the first did,
		// and so has seen this write.
		if !a.refresh(node) {
			a.refresh(node)
		}
	}
}

// Read returns the combination of all elements. It does not call f.
func (a *FArray[T]) Read() T { return *a.tree[1].V.Load() }

func (a *FArray[T]) len() int { return len(a.tree) / 2 }

// leaf returns element i's node. From left to right, the leaves start on the
// bottom row and continue on the row above it.
func (a *FArray[T]) leaf(i int) int {
	n := a.len()
	node := 1<<bits.Len(uint(n-1)) + i
	if node >= 2*n {
		node -= n
	}
	return node
}

func (a *FArray[T]) refresh(node int) bool {
	old := a.tree[node].V.Load()
	total := a.f(*a.tree[2*node].V.Load(), *a.tree[2*node+1].V.Load())
	return a.tree[node].V.CompareAndSwap(old, &total)
}
