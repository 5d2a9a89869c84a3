//go:build !explore && (!linux || android || !amd64 || race || purego)

package fence

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/race"
)

// Asymmetric reports whether this build leaves fences out, and so whether
// [Handshake] costs anything.
const Asymmetric = false

// Release frees w unless a flag asks for attention, and then looks at the flags
// once more. If it saw one it calls slow.
func Release(w *Word, slow func(Outcome)) {
	if w.Flags.Load()&Attention != 0 || w.Held.Swap(0) == 0 {
		slow(Untouched)
	} else if race.Unseen32(&w.Flags)&Attention != 0 {
		slow(Flagged)
	}
}

// Store is the frequent side's store.
func Store(w *atomics.Uint32, v uint32) { w.Store(v) }

// Store64 is [Store] for 64 bits.
func Store64(w *atomics.Uint64, v uint64) { w.Store(v) }

// Handshake does nothing, since every store in this build is fenced.
func Handshake() {}
