//go:build lockkit_explore

package fence

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Asymmetric is true: the simulated machine has store buffers.
const Asymmetric = true

// Handshake lands every buffered store.
func Handshake() { sim.Handshake() }

// StoreRelease is the frequent side's store.
func StoreRelease(w *atomics.HiddenUint32, v uint32) { w.StoreBuffered(v) }

// StoreRelease64 is [StoreRelease] for 64 bits.
func StoreRelease64(w *atomics.HiddenUint64, v uint64) { w.StoreBuffered(v) }

// Cheap is true on the simulated machine.
func Cheap() bool { return true }
