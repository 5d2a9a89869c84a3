//go:build explore

package fence

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Asymmetric is true: the simulated machine has store buffers.
const Asymmetric = true

// Release follows the assembly access for access, short of its path for a kernel
// that refuses handshakes.
func Release(w *Word, slow func(Outcome)) {
	if w.Held.Load() != 1 || w.Flags.Load()&Attention != 0 || process.flags.Load()&^refused != 0 {
		slow(Untouched)
		return
	}
	Store(&w.Held, 0)
	if (process.flags.Load()|w.Flags.Load())&Attention != 0 {
		slow(Flagged)
	}
}

// Store is the frequent side's store.
func Store(w *atomics.Uint32, v uint32) { w.StoreBuffered(v) }

// Store64 is [Store] for 64 bits.
func Store64(w *atomics.Uint64, v uint64) { w.StoreBuffered(v) }

// Handshake lands every buffered store.
func Handshake() { sim.Handshake() }
