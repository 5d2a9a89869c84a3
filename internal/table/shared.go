//go:build !lockkit_explore

package table

import (
	"hash/maphash"
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// A Guard protects the library's own lists for a few instructions. It never guards
// a user's critical section, no uncontended path takes it, and the race detector
// does not see it.
type Guard struct{ mutex sync.Mutex }

// Lock locks g.
func (g *Guard) Lock() {
	race.Disable()
	g.mutex.Lock()
	race.Enable()
}

// Unlock unlocks g.
func (g *Guard) Unlock() {
	race.Disable()
	g.mutex.Unlock()
	race.Enable()
}

// Await waits for another goroutine to get past a few instructions, as at a [Guard].
func Await(past func() bool) {
	const looksBeforeYielding = 64
	for looks := 0; !past(); looks++ {
		if looks < looksBeforeYielding {
			rt.Pause(20 * time.Nanosecond)
		} else {
			rt.Yield()
		}
	}
}

// A Pool is a typed sync.Pool that the race detector does not see. The zero value
// is empty.
type Pool[T any] struct{ pool sync.Pool }

// Get returns a zero T, or one as it was given to Put.
func (p *Pool[T]) Get() *T {
	race.Disable()
	v, ok := p.pool.Get().(*T)
	race.Enable()
	if !ok {
		v = new(T)
	}
	return v
}

// Put gives v up for reuse.
func (p *Pool[T]) Put(v *T) {
	race.Disable()
	p.pool.Put(v)
	race.Enable()
}

// HashOf returns the hash of any key.
func HashOf[K comparable](seed maphash.Seed, key K) uint64 { return maphash.Comparable(seed, key) }

// Shards spreads keys over enough values of T that they seldom meet. A T that is often
// written brings its own padding: every collection reads each line that has a pointer.
type Shards[T any] struct{ cells [1 << shardBits]T }

const shardBits = 7

// At returns the shard for a hash. It goes by the top bits, and a [Tree] by the rest.
func (s *Shards[T]) At(hash uint64) *T { return &s.cells[hash>>(64-shardBits)] }

// Each calls f for every shard.
func (s *Shards[T]) Each(f func(*T)) {
	for i := range s.cells {
		f(&s.cells[i])
	}
}

// A Global is plain package-level state, which the explorer resets between executions.
type Global[T any] struct{ value T }

// Get returns the state.
func (g *Global[T]) Get() *T { return &g.value }
