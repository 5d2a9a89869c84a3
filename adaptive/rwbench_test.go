//go:build !lockkit_explore

package adaptive

import (
	"fmt"
	"sync"
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lockkit/lockkit/internal/pad"
)

// The loops name their lock's type, so that its methods are inlined as in a program.
func BenchmarkRWMutexReaders(b *testing.B) {
	b.Run("adaptive", func(b *testing.B) {
		var m RWMutex
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				m.RLock()
				m.RUnlock() //nolint:staticcheck // only the lock is measured
			}
		})
	})
	b.Run("sync", func(b *testing.B) {
		var m sync.RWMutex
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				m.RLock()
				m.RUnlock() //nolint:staticcheck // only the lock is measured
			}
		})
	})
	b.Run("xsync", func(b *testing.B) {
		m := xsync.NewRBMutex()
		b.RunParallel(func(pb *testing.PB) {
			for pb.Next() {
				m.RUnlock(m.RLock())
			}
		})
	})
}

func BenchmarkRWMutexMixed(b *testing.B) {
	for _, writesIn1000 := range []uint64{1, 10, 30, 100, 500} {
		for _, goroutines := range []int{1, 2, 8, 100} {
			cell := fmt.Sprintf("writes=%g%%/goroutines=%d/lock=", float64(writesIn1000)/10, goroutines)
			b.Run(cell+"adaptive", func(b *testing.B) { mixReadsAndWrites(b, new(RWMutex), goroutines, writesIn1000) })
			b.Run(cell+"sync", func(b *testing.B) { mixReadsAndWrites(b, new(sync.RWMutex), goroutines, writesIn1000) })
		}
	}
}

type plainRWLocker interface {
	sync.Locker
	RLock()
	RUnlock()
}

func mixReadsAndWrites(b *testing.B, l plainRWLocker, goroutines int, writesIn1000 uint64) {
	work := func(x uint64, units int) uint64 {
		for range units {
			x = x*6364136223846793005 + 1
		}
		return x
	}
	shared := &new([2]pad.Cell[uint64])[0].V
	seen := make([]uint64, goroutines)
	var wg sync.WaitGroup
	for g := range goroutines {
		wg.Go(func() {
			dice, sum := uint64(g), uint64(0)
			for i := g; i < b.N; i += goroutines {
				if dice = work(dice, 1); dice>>32*1000>>32 < writesIn1000 {
					l.Lock()
					*shared = work(*shared, 10)
					l.Unlock()
				} else {
					l.RLock()
					sum += work(*shared, 10)
					l.RUnlock()
				}
			}
			seen[g] = sum
		})
	}
	wg.Wait()
}
