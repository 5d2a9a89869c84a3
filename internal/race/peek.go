// Package race tells the race detector what orders what.
//
// The detector takes every atomic operation for synchronization. Where that
// would hide a race that package sync lets it see, the operation is hidden and
// the real ordering is stated instead.
package race

import "github.com/lockkit/lockkit/internal/atomics"

// Peek32 loads w without ordering the caller after its writers, so that a
// failed TryLock synchronizes with nothing.
func Peek32(w *atomics.Uint32) uint32 {
	Disable()
	v := w.Load()
	Enable()
	return v
}

// Peek64 is [Peek32] for 64 bits.
func Peek64(w *atomics.Uint64) uint64 {
	Disable()
	v := w.Load()
	Enable()
	return v
}

// IsNil is [Peek32] for a pointer. It does not return the pointer, because the
// caller is not ordered after the writes to what it points at.
func IsNil[T any](p *atomics.Pointer[T]) bool {
	Disable()
	v := p.Load()
	Enable()
	return v == nil
}
