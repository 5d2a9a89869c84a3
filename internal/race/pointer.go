package race

import "github.com/lockkit/lockkit/internal/atomics"

// PeekPointer loads p, and orders the caller only after any [Release] of the
// result. Without one, the result must have been filled in during package
// initialization or by a go:norace function.
func PeekPointer[T any](p *atomics.Pointer[T]) *T {
	if !Enabled {
		return p.Load() // apart, so that callers stay small enough to inline
	}
	Disable()
	v := p.Load()
	Enable()
	if v != nil {
		Acquire(v)
	}
	return v
}

// IsNil loads p without ordering the caller. It does not return the pointer, because the
// caller is not ordered after the writes to what it points at.
func IsNil[T any](p *atomics.Pointer[T]) bool {
	Disable()
	v := p.Load()
	Enable()
	return v == nil
}
