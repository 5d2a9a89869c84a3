//go:build purego && !explore

package rt

import (
	"math/rand/v2"
	"runtime"
	"time"
)

var start = time.Now()

// Now returns the monotonic time since an arbitrary start. It stands still in
// a synctest bubble, so progress must never depend on it.
func Now() time.Duration { return time.Since(start) }

// Pause keeps the core busy for roughly d without touching shared memory.
func Pause(d time.Duration) {
	for range d {
		nanosecond()
	}
}

//go:noinline
func nanosecond() {}

// CanSpin reports whether busy waiting may pay. The run queues are out of
// sight here, so it only asks for a second core.
func CanSpin() bool { return Cores() > 1 }

// YieldLocal is [Yield].
func YieldLocal() { runtime.Gosched() }

// Rand returns cheap random bits.
func Rand() uint32 { return rand.Uint32() }
