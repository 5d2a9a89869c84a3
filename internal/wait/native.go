//go:build !explore

package wait

import "sync"

// A Guard protects a list of sleepers for a few instructions. It never guards a
// user's critical section, and no uncontended path takes it.
type Guard = sync.Mutex

// A Pool recycles the records that waiters stand in line with. The zero value
// is empty.
type Pool[T any] struct{ pool sync.Pool }

// Get returns a zero T, or one as it was given to Put.
func (p *Pool[T]) Get() *T {
	if v, ok := p.pool.Get().(*T); ok {
		return v
	}
	return new(T)
}

// Put gives v up for reuse.
func (p *Pool[T]) Put(v *T) { p.pool.Put(v) }
