package lockcheck

import (
	"sync"

	"github.com/lockkit/lockkit/internal/race"
)

// A hiddenMutex orders nothing in the eyes of the race detector.
type hiddenMutex struct{ mu sync.Mutex }

func (m *hiddenMutex) lock() {
	race.Disable()
	m.mu.Lock()
	race.Enable()
}

func (m *hiddenMutex) unlock() {
	race.Disable()
	m.mu.Unlock()
	race.Enable()
}

// A list is doubly linked through its members' links.
type list[T any] struct{ first, last *link[T] }

type link[T any] struct {
	prev, next *link[T]
	owner      *T
}

//go:norace
func (l *list[T]) push(n *link[T], owner *T) {
	*n = link[T]{prev: l.last, owner: owner}
	if l.last == nil {
		l.first = n
	} else {
		l.last.next = n
	}
	l.last = n
}

//go:norace
func (l *list[T]) remove(n *link[T]) {
	if n.prev == nil {
		l.first = n.next
	} else {
		n.prev.next = n.next
	}
	if n.next == nil {
		l.last = n.prev
	} else {
		n.next.prev = n.prev
	}
}

// A table is a hash table that is chained through its members' entries. Several
// members may have the same key.
type table[T any] struct {
	buckets []*entry[T]
	count   int
}

type entry[T any] struct {
	key   uint64
	next  *entry[T]
	owner *T
}

const minBuckets = 8

// mix folds v into the hash h.
func mix(h, v uint64) uint64 {
	h = (h ^ v) * 0x9e3779b97f4a7c15
	return h ^ h>>32
}

//go:norace
func (t *table[T]) bucket(key uint64) **entry[T] {
	return &t.buckets[mix(0, key)&uint64(len(t.buckets)-1)]
}

// find returns a member with the key, or nil.
//
//go:norace
func (t *table[T]) find(key uint64) *T {
	if t.count == 0 {
		return nil
	}
	return (*t.bucket(key)).seek(key)
}

// another returns the next member with e's key, or nil.
//
//go:norace
func (e *entry[T]) another() *T { return e.next.seek(e.key) }

//go:norace
func (e *entry[T]) seek(key uint64) *T {
	for ; e != nil; e = e.next {
		if e.key == key {
			return e.owner
		}
	}
	return nil
}

//go:norace
func (t *table[T]) insert(key uint64, e *entry[T], owner *T) {
	if t.count++; t.count > len(t.buckets) {
		t.resize(max(minBuckets, 2*len(t.buckets)))
	}
	b := t.bucket(key)
	*e = entry[T]{key, *b, owner}
	*b = e
}

//go:norace
func (t *table[T]) remove(e *entry[T]) {
	b := t.bucket(e.key)
	for *b != e {
		b = &(*b).next
	}
	*b = e.next
	if t.count--; t.count < len(t.buckets)/8 && len(t.buckets) > minBuckets {
		t.resize(len(t.buckets) / 2)
	}
}

//go:norace
func (t *table[T]) resize(buckets int) {
	old := t.buckets
	t.buckets = make([]*entry[T], buckets)
	for _, e := range old {
		for e != nil {
			next, b := e.next, t.bucket(e.key)
			e.next, *b = *b, e
			e = next
		}
	}
}

// members returns a slice that is the caller's own.
//
//go:norace
func (t *table[T]) members() []*T {
	all := make([]*T, 0, t.count)
	for _, e := range t.buckets {
		for ; e != nil; e = e.next {
			all = append(all, e.owner)
		}
	}
	return all
}
