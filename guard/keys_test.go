//go:build !lockkit_explore

package guard

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strconv"
	"testing"
	"time"
	"weak"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/locktest"
)

func TestOneKeyIsAMutex(t *testing.T) {
	opts := []locktest.Option{
		locktest.StarvationFree(), locktest.PanicsAs("guard.Keys"),
		locktest.Skip("ManyWaiters"), // slow, and the queue is adaptive.Mutex's
	}
	if !rt.CanPin { // purego, where hash/maphash goes through reflect
		opts = append(opts, locktest.Allocates())
	}
	locktest.Mutex(t, func() *oneKey { return new(oneKey) }, opts...)
}

func TestKeysAreIndependent(t *testing.T) {
	n := 200_000
	if testing.Short() || race.Enabled {
		n = 20_000
	}
	var k Keys[int]
	k.Lock(-1)
	before := liveHeap()
	for i := range n {
		k.Lock(i)
	}
	for i := range n {
		if i%1000 == 0 && k.TryLock(i) {
			t.Fatalf("took key %d twice", i)
		}
		k.Unlock(i)
	}
	if kept := liveHeap() - before; kept > 256<<10 {
		t.Errorf("%d keys that were held left %d bytes", n, kept)
	}
	k.Unlock(-1)
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestKeysForgetAKey(t *testing.T) {
	var k Keys[*[64]byte]
	var held []weak.Pointer[[64]byte]
	keys := make([]*[64]byte, 2000)
	for i := range keys {
		keys[i] = new([64]byte)
		held = append(held, weak.Make(keys[i]))
		k.Lock(keys[i])
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err := k.LockContext(ctx, keys[0]); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v for a held key", err)
	}
	for i := range keys {
		k.Unlock(keys[i])
	}
	clear(keys)
	runtime.GC()
	for i, p := range held {
		if p.Value() != nil {
			t.Fatalf("key %d is still reachable", i)
		}
	}
	runtime.KeepAlive(&k)
}

func TestKeysExclude(t *testing.T) {
	type name struct {
		kind string
		id   any
	}
	var k Keys[name]
	const goroutines, laps = 6, 5
	var counts [600]int
	together(goroutines, func(int) {
		key := func(i int) name { return name{strconv.Itoa(i / 2), [2]any{i % 2, strconv.Itoa(i)}} }
		for first := 0; first < laps*len(counts); first += 100 { // enough at once to share shards
			batch := first % len(counts)
			for i := batch; i < batch+100; i++ {
				k.Lock(key(i))
			}
			for i := batch; i < batch+100; i++ {
				n := counts[i]
				runtime.Gosched()
				counts[i] = n + 1
				k.Unlock(key(i))
			}
		}
	})
	for i, n := range counts {
		if n != goroutines*laps {
			t.Fatalf("key %d counted %d, want %d", i, n, goroutines*laps)
		}
	}
}

func TestKeysWorkAfterMisuse(t *testing.T) {
	var k Keys[any]
	mustPanic(t, "guard.Keys", func() { k.Unlock("a") })
	k.Lock("a")
	mustPanic(t, "guard.Keys", func() { k.Unlock("b") })
	mustPanic(t, "guard.Keys", func() { k.Lock(math.NaN()) })
	mustPanic(t, "unhashable", func() { k.Lock([]int{}) })
	if k.TryLock("a") || !k.TryLock("b") {
		t.Error("want a held and b free")
	}
}
