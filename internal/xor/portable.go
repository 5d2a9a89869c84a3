//go:build !lockkit_explore && (!amd64 || race || purego)

package xor

import "github.com/lockkit/lockkit/internal/atomics"

// Negative atomically xors mask into w, and reports whether the result is negative.
// It tries again once for each change that others make to w meanwhile.
func Negative(w *atomics.Int32, mask int32) bool {
	for {
		if old := w.Load(); w.CompareAndSwap(old, old^mask) {
			return old^mask < 0
		}
	}
}
