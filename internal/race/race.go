//go:build race

package race

import (
	"runtime"
	"unsafe" // the detector names synchronization objects by address

	"github.com/lockkit/lockkit/internal/atomics"
)

// Enabled reports whether the race detector is built in.
const Enabled = true

// Disable hides this goroutine's synchronization, but not its memory accesses,
// from the detector until the matching [Enable].
func Disable() { runtime.RaceDisable() }

// Enable undoes one [Disable].
func Enable() { runtime.RaceEnable() }

// Acquire orders the caller after every earlier [Release] of p.
func Acquire[T any](p *T) { runtime.RaceAcquire(unsafe.Pointer(p)) }

// Release orders the caller's past before every later [Acquire] of p.
func Release[T any](p *T) { runtime.RaceReleaseMerge(unsafe.Pointer(p)) }

// ReleaseAlone is [Release] for the holder of an exclusive lock: it replaces the
// earlier releases of p, as sync.Mutex's Unlock does.
func ReleaseAlone[T any](p *T) { runtime.RaceRelease(unsafe.Pointer(p)) }

// Read counts as a plain read of p, so that overwriting a lock in use is reported.
func Read[T any](p *T) { runtime.RaceRead(unsafe.Pointer(p)) }

// AcquireWriting is [Acquire] for an exclusive lock. As with a sync.Mutex, it counts as
// an atomic write of p, so that copying or overwriting a lock in use is reported.
func AcquireWriting[T any](p *T) { (*atomics.Uint32)(unsafe.Pointer(p)).Add(0) }

// Locked must follow each acquisition of the mutex at p, whose first four bytes must be
// padding or an atomic word. Unlike [AcquireWriting] it releases nothing; see [Hide].
func Locked[T any](p *T) { (*atomics.Uint32)(unsafe.Pointer(p)).Load() }

// Unlocking must precede each release of that mutex.
func Unlocking[T any](p *T) {
	ReleaseAlone(p)
	AcquireWriting(p)
}
