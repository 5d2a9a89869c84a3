//go:build lockkit_slow

package lockcheck_test

import (
	"runtime"
	"testing"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func TestSlowMemoryStaysFlat(t *testing.T) {
	var lasting Mutex
	var memory runtime.MemStats
	for i := range 2_000_000 {
		if nest(&lasting, new(Mutex)); i%100_000 == 99_999 {
			if runtime.ReadMemStats(&memory); memory.HeapAlloc > 32<<20 {
				t.Fatalf("the heap is %d MB after %d locks", memory.HeapAlloc>>20, i)
			}
		}
	}
}

func TestSlowEdgeLimit(t *testing.T) {
	found := lockcheck.Record(t, false)
	outer, inner := lockers(1025), lockers(lockcheck.MaxEdges/1024)
	for _, a := range outer {
		for _, b := range inner {
			nest(a, b)
		}
	}
	expectLimit(t, found(), "orders among live locks")
	runtime.KeepAlive(outer)
	eventually.True(t, "there is room for orders again", func() bool {
		runtime.GC()
		_, edges := lockcheck.Size()
		return edges < lockcheck.MaxEdges/2
	})
}
