package guard

import (
	"context"
	"hash/maphash"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/table"
)

// Keys is a mutex for each value of K. In the zero value all are unlocked. It must not
// be copied after first use.
//
// Two keys never block each other, any goroutine may unlock a key, and no waiter
// starves. A key that nobody holds or waits for takes no memory. The first use
// allocates a table of about 5 kB for each core, up to 16 cores.
//
// Keys are compared as in a map. Using one that cannot be hashed panics, and so does
// locking one that is not equal to itself, such as a NaN.
type Keys[K comparable] struct {
	table atomics.HiddenPointer[keyTable[K]]
}

// The race detector sees none of the table, or it would order the users of different
// keys. So a function that touches it is marked norace.
type keyTable[K comparable] struct {
	seed   maphash.Seed
	shards []pad.Cell[keyShard[K]]
}

// A keyShard has an entry for each of its keys that is in use.
type keyShard[K comparable] struct {
	guard  table.Guard
	others table.Tree[K, keyLock[K]]
	first  table.Node[K, keyLock[K]] // most shards need no other, and it shares the guard's line

	// Not a sync.Pool, which would keep all the entries of a burst for a while.
	spare  *table.Node[K, keyLock[K]]
	spares int
}

type keyLock[K comparable] struct {
	word      park.Word
	users     int // the holder, the waiters, and releasers that still touch word
	nextSpare *table.Node[K, keyLock[K]]
}

const (
	shardsPerCore = 32
	maxShards     = 16 * shardsPerCore
	maxSpares     = 4
)

// raceOrder stands for the keys in the race detector's eyes, since an Unlock must be
// ordered before the next Lock although no entry lasts from one to the other. Two keys
// that share an element can hide a race, in that run alone.
var raceOrder [1 << 14]byte

func orderOf(hash uint64) *byte { return &raceOrder[hash%uint64(len(raceOrder))] }

// Lock locks key, waiting until it is free.
func (k *Keys[K]) Lock(key K) { k.lock(context.Background(), key, true) }

// TryLock locks key if it is free, and reports whether it did.
func (k *Keys[K]) TryLock(key K) bool { return k.lock(context.Background(), key, false) }

// LockContext locks key, or returns ctx.Err() without the lock once ctx is done.
func (k *Keys[K]) LockContext(ctx context.Context, key K) error {
	if ctx.Err() == nil && k.lock(ctx, key, true) {
		return nil
	}
	return ctx.Err()
}

//go:norace
func (k *Keys[K]) lock(ctx context.Context, key K, mayWait bool) (locked bool) {
	s, hash := k.shard(key)
	if key != key { // a NaN
		panic("lockkit: guard.Keys cannot lock a key that is not equal to itself")
	}
	s.guard.Lock()
	n := s.find(key, hash)
	if n == nil {
		n, locked = s.addHeld(key, hash), true
	} else {
		locked = n.Value.word.TryLock()
	}
	if locked || mayWait {
		n.Value.users++
	}
	s.guard.Unlock()

	if !locked && mayWait {
		word := &n.Value.word
		locked = park.SpinFor(park.Brief).Until(word.TryLock) || word.Wait(ctx, park.Blocking, word.TryLock)
		if !locked {
			s.guard.Lock()
			s.drop(n, hash)
			s.guard.Unlock()
		}
	}
	if locked {
		race.Acquire(orderOf(hash))
	}
	return locked
}

// Unlock unlocks key. It panics if key is not locked.
//
//go:norace
func (k *Keys[K]) Unlock(key K) {
	s, hash := k.shard(key)
	s.guard.Lock()
	n := s.find(key, hash)
	if n == nil || n.Value.word.Held.Load() == 0 {
		s.guard.Unlock()
		panic("lockkit: Unlock of an unlocked key of guard.Keys")
	}
	race.Release(orderOf(hash))
	if n.Value.users > 1 {
		// A release may yield. We stay a user meanwhile, or the last waiter could give
		// up and the entry go to another key.
		s.guard.Unlock()
		n.Value.word.Release(nil)
		s.guard.Lock()
	}
	s.drop(n, hash)
	s.guard.Unlock()
}

//go:norace
func (k *Keys[K]) shard(key K) (s *keyShard[K], hash uint64) {
	t := k.table.Load()
	if t == nil {
		shards := make([]pad.Cell[keyShard[K]], min(shardsPerCore*rt.Cores(), maxShards))
		k.table.CompareAndSwap(nil, &keyTable[K]{maphash.MakeSeed(), shards})
		t = k.table.Load()
	}
	hash = table.HashOf(t.seed, key)
	return &t.shards[(hash>>32)*uint64(len(t.shards))>>32].V, hash // the tree goes by the low bits
}

//go:norace
func (s *keyShard[K]) find(key K, hash uint64) *table.Node[K, keyLock[K]] {
	if s.first.Value.users > 0 && s.first.Key == key {
		return &s.first
	}
	return s.others.Find(key, hash)
}

// addHeld returns a new entry, locked and as yet without users.
//
//go:norace
func (s *keyShard[K]) addHeld(key K, hash uint64) (n *table.Node[K, keyLock[K]]) {
	switch {
	case s.first.Value.users == 0:
		n = &s.first
	case s.spare != nil:
		n, s.spare = s.spare, s.spare.Value.nextSpare
		n.Value.nextSpare = nil
		s.spares--
	default:
		n = new(table.Node[K, keyLock[K]])
	}
	n.Key = key
	fence.StoreRelease(&n.Value.word.Held, 1)
	if n != &s.first {
		s.others.Insert(n, hash)
	}
	return n
}

// drop ends one use of n, and with the last use the entry.
//
//go:norace
func (s *keyShard[K]) drop(n *table.Node[K, keyLock[K]], hash uint64) {
	if n.Value.users--; n.Value.users > 0 {
		return
	}
	if n != &s.first {
		s.others.Remove(n.Key, hash)
		if s.spares < maxSpares {
			s.spare, n.Value.nextSpare = n, s.spare
			s.spares++
		}
	}
	var none K
	n.Key = none
}
