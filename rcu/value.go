package rcu

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/spinlock"
)

// Value holds the current version of a T. Readers never wait and write nothing.
// Writers take turns, and allocate a T each time.
//
// What a stored pointer, slice or map refers to is shared with the readers, and
// must not be changed: copy it, change the copy, and store that.
//
// The zero Value holds the zero T. A Value must not be copied after first use.
// Each write synchronizes before every Load that returns it.
type Value[T any] struct {
	_       pad.Line
	current atomics.Pointer[T]
	writer  spinlock.TTAS
}

// Load returns the current version.
func (v *Value[T]) Load() (value T) {
	if p := v.current.Load(); p != nil {
		value = *p
	}
	return value
}

// Store makes value the current version.
func (v *Value[T]) Store(value T) { v.Swap(value) }

// Swap makes value the current version and returns the one that it replaces,
// which readers may still be using.
func (v *Value[T]) Swap(value T) (old T) {
	v.writer.Lock()
	old = v.Load()
	v.current.Store(&value)
	v.writer.Unlock()
	return old
}

// Update replaces the current version with f of it, with no other write in between.
// It calls f once. Meanwhile readers, f included, see the old version; f must not
// write to v. If f panics, the old version stays and v still works.
func (v *Value[T]) Update(f func(T) T) {
	v.writer.Lock()
	defer v.writer.Unlock()
	v.current.Store(new(f(v.Load())))
}
