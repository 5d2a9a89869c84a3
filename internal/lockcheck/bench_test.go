package lockcheck_test

import (
	"sync"
	"testing"
)

func BenchmarkCost(b *testing.B) {
	b.Run("lock=sync", cost[sync.Mutex, sync.RWMutex])
	b.Run("lock=checked", cost[Mutex, RWMutex])
}

func cost[M, RW any, PM interface {
	*M
	sync.Locker
}, PRW interface {
	*RW
	sync.Locker
	RLock()
	RUnlock()
}](b *testing.B) {
	outer, inner, rw := PM(new(M)), PM(new(M)), PRW(new(RW))
	alone := func(b *testing.B) {
		for b.Loop() {
			inner.Lock()
			inner.Unlock() //nolint:staticcheck // the pair is what is measured
		}
	}
	b.Run("use=alone", alone)
	b.Run("use=nested", func(b *testing.B) {
		outer.Lock()
		defer outer.Unlock()
		alone(b)
	})
	b.Run("use=both", func(b *testing.B) {
		for b.Loop() {
			outer.Lock()
			inner.Lock()
			inner.Unlock() //nolint:staticcheck // likewise
			outer.Unlock()
		}
	})
	b.Run("use=read", func(b *testing.B) {
		for b.Loop() {
			rw.RLock()
			rw.RUnlock() //nolint:staticcheck // likewise
		}
	})
	b.Run("use=write", func(b *testing.B) {
		for b.Loop() {
			rw.Lock()
			rw.Unlock() //nolint:staticcheck // likewise
		}
	})
}
