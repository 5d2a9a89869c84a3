//go:build !lockkit_explore && linux && !android && amd64 && !race && !purego

package park

import (
	"unsafe" // Flags and fence.StoreRelease, written out to fit the inlining budget

	"github.com/lockkit/lockkit/internal/atomics"
)

// Unlock is the inlined release. If w is held and its holder has nothing to do it frees
// it, and then calls slow(true) only if there are flags; slow must then call [Word.Released].
// Otherwise it calls slow(false), which must check that w is held and call
// [Word.Release]. A call of a parameter is cheap in the inliner's eyes.
func (w *Word) Unlock(slow func(released bool)) {
	// Any of these flags outweighs a Held of 1. The shift below drops Marked.
	plain := w.Held.Load()&1 > *(*uint32)(unsafe.Pointer(&w.flags))&forHolder
	if plain {
		*(*uint32)(unsafe.Pointer(w)) = 0
		if (*atomics.Uint32)(unsafe.Pointer(&w.flags)).Load()<<1 == 0 {
			return
		}
	}
	slow(plain)
}
