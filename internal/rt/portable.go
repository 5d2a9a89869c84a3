//go:build !lockkit_explore

package rt

import (
	"runtime"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// Go is the go statement, in a form that the explorer can see.
func Go(f func()) { go f() }

// Yield lets any other goroutine run.
func Yield() { runtime.Gosched() }

// SpinLimit returns how long a waiter that wants to spin for d may do so: d.
// It exists so that the explorer can shorten spins and the cost model can
// lengthen them.
func SpinLimit(d time.Duration) time.Duration { return d }

// OneIn is true once in n calls, at random. The explorer tries both answers.
func OneIn(n uint32) bool { return Rand()%n == 0 }

// A Timer calls a function later, on a goroutine of its own.
type Timer struct {
	timer atomics.HiddenPointer[time.Timer]
}

// Start has f called after d. Every call passes the same f, none comes while an earlier
// one is pending, and none from a synctest bubble.
func (t *Timer) Start(d time.Duration, f func()) {
	if t.timer.Load() == nil {
		t.timer.Store(time.AfterFunc(time.Hour, f))
	}
	t.timer.Load().Reset(d)
}

// Procs returns GOMAXPROCS. It takes the scheduler's lock.
func Procs() int { return runtime.GOMAXPROCS(0) }

var cores struct {
	count  atomics.HiddenInt32
	readAt atomics.HiddenInt64
}

// Cores returns how many goroutines can run at once. Reading GOMAXPROCS takes
// the scheduler's lock, so the answer may be 10 ms old.
func Cores() int {
	const maxAge = uint64(10 * time.Millisecond)
	now := int64(Now())
	if n := cores.count.Load(); n != 0 && uint64(now-cores.readAt.Load()) < maxAge {
		return int(n)
	}
	n := min(Procs(), runtime.NumCPU())
	cores.count.Store(int32(n))
	cores.readAt.Store(now)
	return n
}

// CoresHint is [Cores] without reading the clock. It catches up with a change
// after some dozens of calls.
func CoresHint() int {
	if n := cores.count.Load(); n != 0 && !OneIn(64) {
		return int(n)
	}
	return Cores()
}

// MutexProfiling reports whether the mutex profile is being collected.
func MutexProfiling() bool { return runtime.SetMutexProfileFraction(-1) > 0 }

// MayBeInBubble is true in a synctest bubble, whose clock has no monotonic
// reading.
func MayBeInBubble() bool {
	now := time.Now()
	return now == now.Round(0) //nolint:staticcheck // Equal ignores the monotonic reading
}
