//go:build lockkit_explore

package atomics

import (
	"sync/atomic"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

// The types of sync/atomic on the simulated machine, with the same layouts.
type (
	Bool           struct{ word integer[uint32] }
	Int32          = integer[int32]
	Int64          = integer[int64]
	Uint32         = integer[uint32]
	Uint64         = integer[uint64]
	Pointer[T any] = cell[*T]
)

type cell[T comparable] struct {
	_ [0]atomic.Bool // so that vet flags a copy
	v T
}

func (c *cell[T]) Load() T { return sim.Load(&c.v) }

func (c *cell[T]) Store(v T) { sim.Update("Store", &c.v, func(T) T { return v }) }

// StoreBuffered is for package fence.
func (c *cell[T]) StoreBuffered(v T) { sim.StoreBuffered(&c.v, v) }

func (c *cell[T]) Swap(v T) T { return sim.Update("Swap", &c.v, func(T) T { return v }) }

func (c *cell[T]) CompareAndSwap(old, v T) bool {
	return old == sim.Update("CompareAndSwap", &c.v, func(found T) T {
		if found == old {
			return v
		}
		return found
	})
}

type integer[T int32 | int64 | uint32 | uint64] struct{ cell[T] }

func (i *integer[T]) Add(d T) T { return sim.Update("Add", &i.v, func(v T) T { return v + d }) + d }

func (i *integer[T]) And(mask T) T { return sim.Update("And", &i.v, func(v T) T { return v & mask }) }

func (i *integer[T]) Or(mask T) T { return sim.Update("Or", &i.v, func(v T) T { return v | mask }) }

// Load atomically loads b.
func (b *Bool) Load() bool { return b.word.Load() != 0 }

// Store atomically stores v in b.
func (b *Bool) Store(v bool) { b.word.Store(bit(v)) }

// Swap atomically stores v in b and returns the old value.
func (b *Bool) Swap(v bool) bool { return b.word.Swap(bit(v)) != 0 }

// CompareAndSwap atomically stores v in b if b is old.
func (b *Bool) CompareAndSwap(old, v bool) bool { return b.word.CompareAndSwap(bit(old), bit(v)) }

func bit(v bool) uint32 {
	if v {
		return 1
	}
	return 0
}
