//go:build !purego && !lockkit_explore

package rt

import (
	"runtime"
	"time"
	_ "unsafe" // for go:linkname
)

//go:linkname nanotime runtime.nanotime
func nanotime() int64

//go:linkname procyield runtime.procyield
func procyield(n uint32)

//go:linkname goyield runtime.goyield
func goyield()

//go:linkname cheaprand runtime.cheaprand
func cheaprand() uint32

//go:linkname canSpin sync.runtime_canSpin
func canSpin(iteration int) bool

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

//go:linkname findObject runtime.findObject
func findObject(p, refBase, refOff uintptr) (base, span, index uintptr)

// Now returns the monotonic time since an arbitrary start. Under purego it
// stands still in a synctest bubble, so progress must never depend on it.
func Now() time.Duration { return time.Duration(nanotime()) }

// spin keeps the core busy for n units of whatever length.
func spin(n uint32) {
	switch runtime.GOARCH {
	case "386", "amd64", "arm", "arm64", "ppc64", "ppc64le":
		procyield(n)
	default: // procyield returns at once
		idle(n)
	}
}

// Allocation returns the start of the heap allocation that holds address, or
// address itself if there is none.
func Allocation(address uintptr) uintptr {
	if base, _, _ := findObject(address, 0, 0); base != 0 {
		return base
	}
	return address
}

// CanSpin reports whether busy waiting may pay: another processor is running,
// and no goroutine is queued on this one.
func CanSpin() bool { return canSpin(0) }

// CanYieldLocally reports whether [YieldLocal] is cheaper than [Yield].
const CanYieldLocally = true

// YieldLocal lets the goroutines queued on this processor run first. Unlike
// [Yield] it takes no global lock, and does not reach other goroutines.
func YieldLocal() { goyield() }

// Rand returns cheap random bits.
func Rand() uint32 { return cheaprand() }

// CanPin reports whether [Pin] keeps other goroutines off the processor.
const CanPin = true

// Pin returns the number of the caller's processor, and keeps the caller on it,
// and everybody else off it, until [Unpin]. Nothing in between may block or
// panic. The number is below GOMAXPROCS, which can grow at any other time.
func Pin() int { return procPin() }

// Unpin ends a [Pin].
func Unpin() { procUnpin() }
