//go:build !lockkit_explore

package seqlock_test

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/seqlock"
)

var sink atomic.Uint64

// twoReaders shares b.N reads between two goroutines.
func twoReaders(b *testing.B, read func(n int) (sum uint64)) {
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { sink.Add(read((b.N + 1) / 2)) })
	}
	wg.Wait()
}

type guarded struct {
	_ pad.Line
	sync.RWMutex
	value [4]uint64
	_     pad.Line
}

func BenchmarkLoadTwoReaders(b *testing.B) {
	b.Run("Value", func(b *testing.B) {
		var v seqlock.Value[[4]uint64]
		v.Store([4]uint64{1, 2, 3, 4})
		twoReaders(b, func(n int) (sum uint64) {
			for range n {
				a := v.Load()
				sum += a[0] + a[3]
			}
			return sum
		})
	})
	b.Run("Value[string]", func(b *testing.B) {
		var v seqlock.Value[string]
		v.Store("text")
		twoReaders(b, func(n int) (sum uint64) {
			for range n {
				sum += uint64(len(v.Load()))
			}
			return sum
		})
	})
	b.Run("sync.RWMutex", func(b *testing.B) {
		g := &guarded{value: [4]uint64{1, 2, 3, 4}}
		twoReaders(b, func(n int) (sum uint64) {
			for range n {
				g.RLock()
				a := g.value
				g.RUnlock()
				sum += a[0] + a[3]
			}
			return sum
		})
	})
}

func BenchmarkStore(b *testing.B) {
	b.Run("Value", func(b *testing.B) {
		var v seqlock.Value[[4]uint64]
		for i := range uint64(b.N) {
			v.Store([4]uint64{i})
		}
	})
	b.Run("sync.RWMutex", func(b *testing.B) {
		var g guarded
		for i := range uint64(b.N) {
			g.Lock()
			g.value = [4]uint64{i}
			g.Unlock()
		}
	})
}
