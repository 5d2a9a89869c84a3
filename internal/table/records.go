//go:build !lockkit_explore

package table

import (
	"runtime"
	"unsafe" // a record must not keep its lock alive, so it knows only the address
	"weak"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// Records keeps a V for each lock that asks, until the allocation that holds the lock is
// freed. The zero value is empty.
//
// A lock is known by the address of a word of its own, and sets a mark there to say that
// the record at that address is its own. So one that has been overwritten, or lies where
// a dead one lay, starts afresh.
type Records[V any] struct {
	shards Shards[recordShard[V]]
	// Regions lately found to be unmanaged, since finding that out takes a panic and allocates.
	unmanaged [1024]atomics.HiddenUint64
}

// The heap is aligned to more than this. A global that shares a region with an unmanaged
// lock may pass for one.
const regionSize = 1 << 20

type recordShard[V any] struct {
	guard       Guard
	allocations Tree[uintptr, record[V]]
	drop        func(*Node[uintptr, record[V]])
}

// The first record of an allocation stands for all: the runtime takes time in proportion
// to the cleanups that an allocation has already, so a slice of locks can afford only one.
type record[V any] struct {
	value  V
	others Tree[uintptr, record[V]] // by address
	// The lock that value belongs to. An address can be in use again before the cleanup
	// has run, but this is nil by then.
	owner weak.Pointer[atomics.HiddenUint32]
}

func address(word *atomics.HiddenUint32) uintptr { return uintptr(unsafe.Pointer(word)) }

// Find returns the lock's record, or nil if it has none.
func (r *Records[V]) Find(word *atomics.HiddenUint32, mark uint32) *V {
	if word.Load()&mark == 0 {
		return nil
	}
	base := rt.Allocation(address(word))
	s := r.shards.At(Hash(uint64(base)))
	v := s.find(word, base)
	if v == nil { // or it was being moved
		s.guard.Lock()
		v = s.find(word, base)
		s.guard.Unlock()
	}
	return v
}

//go:norace
func (s *recordShard[V]) find(word *atomics.HiddenUint32, base uintptr) *V {
	n := s.allocations.Find(base, Hash(uint64(base)))
	if n == nil {
		return nil
	}
	if owner := n.Value.owner.Value(); owner == nil {
		return nil
	} else if owner != word {
		if n = n.Value.others.Find(address(word), Hash(uint64(address(word)))); n == nil {
			return nil
		}
	}
	return &n.Value.value
}

// Claim is [Records.Find] that gives the lock a zero record if it has none. It returns
// nil for a lock in memory that Go does not manage, whose death cannot be seen.
func (r *Records[V]) Claim(word *atomics.HiddenUint32, mark uint32) *V {
	if v := r.Find(word, mark); v != nil {
		return v
	}
	base := rt.Allocation(address(word))
	region := uint64(base/regionSize) + 1
	unmanaged := &r.unmanaged[region%uint64(len(r.unmanaged))]
	if unmanaged.Load() == region {
		return nil
	}
	s := r.shards.At(Hash(uint64(base)))
	s.guard.Lock()
	defer s.guard.Unlock()
	v := s.find(word, base)
	if v == nil {
		v = s.add(word, base)
	} else if word.Load()&mark == 0 {
		reset(v)
	}
	if v == nil {
		unmanaged.Store(region)
	} else {
		word.Or(mark)
	}
	return v
}

//go:norace
func reset[V any](v *V) {
	var zero V
	*v = zero
}

//go:norace
func (s *recordShard[V]) add(word *atomics.HiddenUint32, base uintptr) *V {
	n, hash := new(Node[uintptr, record[V]]), Hash(uint64(base))
	first := s.allocations.Find(base, hash)
	if first != nil && first.Value.owner.Value() != nil {
		n.Key = address(word)
		first.Value.others.Insert(n, Hash(uint64(n.Key)))
		return &n.Value.value
	}
	if s.drop == nil {
		s.drop = s.dropAllocation
	}
	if !addCleanup(word, s.drop, n) {
		return nil
	}
	if first != nil {
		s.allocations.Remove(base, hash)
	}
	n.Key, n.Value.owner = base, weak.Make(word) // fatal if unmanaged
	s.allocations.Insert(n, hash)
	return &n.Value.value
}

// addCleanup does nothing for a global, which never dies.
func addCleanup[T any](word *atomics.HiddenUint32, f func(*T), arg *T) (managed bool) {
	defer func() { _ = recover() }() // the runtime has no other way to say "not mine"
	runtime.AddCleanup(word, f, arg)
	return true
}

//go:norace
func (s *recordShard[V]) dropAllocation(n *Node[uintptr, record[V]]) {
	s.guard.Lock()
	if hash := Hash(uint64(n.Key)); s.allocations.Find(n.Key, hash) == n {
		s.allocations.Remove(n.Key, hash)
	}
	s.guard.Unlock()
}
