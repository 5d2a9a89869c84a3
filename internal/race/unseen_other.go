//go:build !race || explore

package race

import "github.com/lockkit/lockkit/internal/atomics"

// Unseen32 is an atomic load without the race detector.
func Unseen32(w *atomics.Uint32) uint32 { return w.Load() }

// UnseenPointer is an atomic load without the race detector.
func UnseenPointer[T any](p *atomics.Pointer[T]) *T { return p.Load() }
