//go:build race

package race

import (
	"runtime"
	"unsafe" // the detector names synchronization objects by address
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
