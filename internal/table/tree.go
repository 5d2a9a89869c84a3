// Package table keeps state outside the locks that it belongs to, under their
// addresses, so that the locks themselves need no pointer.
package table

import "github.com/lockkit/lockkit/internal/atomics"

// A Tree is a digital search tree: each bit of a key's hash picks a child. It never
// rebalances or resizes, and costs two pointers for each key. The zero value is
// empty. Its user keeps writers apart; a Find beside a Remove may miss its key.
type Tree[K comparable, V any] struct {
	root atomics.HiddenPointer[Node[K, V]]
}

// A Node is an entry of a [Tree].
type Node[K comparable, V any] struct {
	Key      K
	children [2]Tree[K, V]
	Value    V
}

// Hash spreads addresses, however regular, over all bits.
func Hash(x uint64) uint64 {
	x *= 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0xd6e8feb86659fd93
	return x ^ x>>32
}

// subtree returns the subtree whose root has key, or the empty one where it belongs.
//
//go:norace
func (t *Tree[K, V]) subtree(key K, hash uint64) (*Tree[K, V], *Node[K, V]) {
	for ; ; hash >>= 1 {
		n := t.root.Load()
		if n == nil || n.Key == key {
			return t, n
		}
		t = &n.children[hash&1]
	}
}

// Find returns the node with key, or nil.
func (t *Tree[K, V]) Find(key K, hash uint64) *Node[K, V] {
	_, n := t.subtree(key, hash)
	return n
}

// Insert adds n, whose key must be new to t.
//
//go:norace
func (t *Tree[K, V]) Insert(n *Node[K, V], hash uint64) {
	t, _ = t.subtree(n.Key, hash)
	t.root.Store(n)
}

// Remove takes out the node with key, which must be there.
func (t *Tree[K, V]) Remove(key K, hash uint64) {
	t, n := t.subtree(key, hash)
	// Any leaf below n shares its path, and so can take its place.
	last := t
	for next := t; next != nil; next = next.anyChild() {
		last = next
	}
	if leaf := last.root.Swap(nil); leaf != n {
		for i := range n.children {
			leaf.children[i].root.Store(n.children[i].root.Swap(nil))
		}
		t.root.Store(leaf)
	}
}

func (t *Tree[K, V]) anyChild() *Tree[K, V] {
	n := t.root.Load()
	for i := range n.children {
		if n.children[i].root.Load() != nil {
			return &n.children[i]
		}
	}
	return nil
}

// Each calls f, which must not change t, for every node.
func (t *Tree[K, V]) Each(f func(*Node[K, V])) {
	if n := t.root.Load(); n != nil {
		f(n)
		n.children[0].Each(f)
		n.children[1].Each(f)
	}
}
