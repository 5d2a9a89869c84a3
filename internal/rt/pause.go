//go:build !lockkit_explore

package rt

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// spinsPerMicrosecond is measured at the first Pause: the instruction behind it
// takes from 3 to 50 ns, depending on the processor.
var spinsPerMicrosecond atomics.HiddenUint32

// Pause keeps the core busy for roughly d, at most a millisecond, without touching
// shared memory.
func Pause(d time.Duration) {
	rate := spinsPerMicrosecond.Load()
	if rate == 0 {
		rate = calibrate(Now)
		spinsPerMicrosecond.Store(rate)
	}
	spin(max(uint32((uint64(d)*uint64(rate)+500)/1000), 1))
}

// Delay is [Pause] where the caller is not waiting for anybody, which the explorer needs to know.
func Delay(d time.Duration) { Pause(d) }

// calibrate takes some 10 µs. It trusts the quickest of its tries, since being
// interrupted only ever adds time.
func calibrate(now func() time.Duration) uint32 {
	const tries, longEnough, guess = 3, time.Microsecond, 100
	for n := uint32(32); n <= 4096; n *= 2 {
		quickest := time.Hour
		for try := 0; try < tries && quickest >= longEnough; try++ {
			start := now()
			spin(n)
			quickest = min(quickest, now()-start)
		}
		if quickest >= longEnough {
			return max(uint32(time.Duration(n)*time.Microsecond/quickest), 1)
		}
	}
	return guess // the clock is coarse, or stands still
}

func idle(n uint32) {
	for range n {
		nothing()
	}
}

//go:noinline
func nothing() {}
