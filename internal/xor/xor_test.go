//go:build !lockkit_explore

package xor

import (
	"math"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
)

func TestNegative(t *testing.T) {
	values := []int32{0, 1, -1, 0x1ffff, math.MaxInt32, math.MinInt32}
	for _, old := range values {
		for _, mask := range values {
			var w atomics.Int32
			w.Store(old)
			if negative := Negative(&w, mask); w.Load() != old^mask || negative != (old^mask < 0) {
				t.Errorf("%#x xor %#x gave %#x, negative = %v", old, mask, w.Load(), negative)
			}
		}
	}
}

// Each goroutine flips a bit of its own, which only a lost update can flip back.
func TestNegativeIsAtomic(t *testing.T) {
	var w atomics.Int32
	var wg sync.WaitGroup
	for bit := range 4 {
		wg.Go(func() {
			for i := range int32(100_000) {
				if w.Load()>>bit&1 != i&1 {
					t.Errorf("flip %d of bit %d was lost", i, bit)
					return
				}
				Negative(&w, 1<<bit)
			}
		})
	}
	wg.Wait()
}
