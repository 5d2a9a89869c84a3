//go:build lockkit_explore

package xor

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Negative xors mask into w in one step, and reports whether the result is negative.
func Negative(w *atomics.Int32, mask int32) bool {
	result := w.Load() ^ mask
	sim.Merged(func() { w.Store(result) })
	return result < 0
}
