//go:build purego && !lockkit_explore

package rt

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

var start = time.Now()

// Now returns the monotonic time since an arbitrary start. It stands still in
// a synctest bubble, so progress must never depend on it.
func Now() time.Duration { return time.Since(start) }

func spin(n uint32) { idle(n) }

// Allocation returns address, since the heap's layout is out of sight here.
func Allocation(address uintptr) uintptr { return address }

// CanSpin reports whether busy waiting may pay. The run queues are out of
// sight here, so it only asks for a second core.
func CanSpin() bool { return Cores() > 1 }

// CanYieldLocally reports whether [YieldLocal] is cheaper than [Yield].
const CanYieldLocally = false

// YieldLocal is [Yield].
func YieldLocal() { runtime.Gosched() }

// Rand returns cheap random bits.
func Rand() uint32 { return rand.Uint32() }

// CanPin reports whether [Pin] keeps other goroutines off the processor.
const CanPin = false

// A pool gives each processor back what it last put there, so a number kept in
// one mostly stays with a processor.
var (
	numbered   atomic.Uint32
	procNumber = sync.Pool{New: func() any {
		return new(int(numbered.Add(1) % uint32(runtime.GOMAXPROCS(0))))
	}}
)

// Pin returns a number that is likely to differ between processors.
func Pin() int {
	n := procNumber.Get().(*int)
	procNumber.Put(n)
	return *n
}

// Unpin does nothing.
func Unpin() {}
