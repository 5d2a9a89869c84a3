//go:build lockkit_explore

package table

import (
	"hash/maphash"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A Guard is a mutex of the simulated machine.
type Guard struct {
	held atomics.Bool
	_    uint32 // as large as a sync.Mutex
}

// Lock locks g.
func (g *Guard) Lock() {
	for locked := false; !locked; {
		sim.Await(func() bool { return !g.held.Load() })
		sim.Merged(func() { locked = !g.held.Swap(true) })
	}
}

// Unlock unlocks g. It is no step of its own, since delaying it only delays others.
func (g *Guard) Unlock() {
	sim.Merged(func() {
		if !g.held.Swap(false) {
			sim.Fail("unlocks a free Guard")
		}
	})
}

// Await blocks until past, which only loads.
func Await(past func() bool) {
	if !past() {
		sim.Await(past)
	}
}

// A Pool recycles records.
type Pool[T any] = sim.FreeList[T]

// HashOf makes all keys collide, so that no schedule depends on a seed.
func HashOf[K comparable](maphash.Seed, K) uint64 { return 0 }

// Shards has a shard for each hash, so that no schedule depends on an address, and
// starts empty in each execution.
type Shards[T any] struct {
	byHash sim.Fresh[map[uint64]*T]
	all    sim.Fresh[[]*T]
}

// At returns the shard for a hash.
func (s *Shards[T]) At(hash uint64) *T {
	byHash, all := s.byHash.Get(), s.all.Get()
	if *byHash == nil {
		*byHash = map[uint64]*T{}
	}
	if (*byHash)[hash] == nil {
		shard := &new([2]pad.Cell[T])[0].V
		(*byHash)[hash], *all = shard, append(*all, shard)
	}
	return (*byHash)[hash]
}

// Each calls f for every shard.
func (s *Shards[T]) Each(f func(*T)) {
	for _, shard := range *s.all.Get() {
		f(shard)
	}
}

// A Global is zero at the start of each execution.
type Global[T any] = sim.Fresh[T]
