//go:build !race && !purego && !lockkit_explore

package xor

import "github.com/lockkit/lockkit/internal/atomics"

// Negative atomically xors mask into w, and reports whether the result is negative.
// The instruction yields no more than that: its flags, but not the value.
//
//go:noescape
func Negative(w *atomics.Int32, mask int32) bool
