//go:build !lockkit_explore && (!linux || android || !amd64 || race || purego)

package fence

import "github.com/lockkit/lockkit/internal/atomics"

// Asymmetric reports whether this build leaves fences out, and so whether
// [Handshake] costs anything.
const Asymmetric = false

// Handshake does nothing, since every store in this build is fenced.
func Handshake() {}

// StoreRelease is the frequent side's store.
func StoreRelease(w *atomics.HiddenUint32, v uint32) { w.Store(v) }

// StoreRelease64 is [StoreRelease] for 64 bits.
func StoreRelease64(w *atomics.HiddenUint64, v uint64) { w.Store(v) }

// Cheap is false, since there is no fence to save.
func Cheap() bool { return false }
