//go:build lockkit_explore

package manycore

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/verify/gosync"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

var full = flag.Bool("full", false, "simulate every cell, and each for longer")

// A host is what command calibrate wrote.
type host struct {
	Processor string
	Hardware  sim.Hardware
	Grid      map[string]struct{ Sync, Adaptive float64 } // nanoseconds for each operation
}

func readHost(t *testing.T) (h host) {
	t.Helper()
	text, err := os.ReadFile("testdata/host.json")
	if err == nil {
		err = json.Unmarshal(text, &h)
	}
	if err != nil {
		t.Fatal(err)
	}
	return h
}

// A load is what each goroutine does over and over: in units of work on a shared word
// under the lock, and out units alone.
type load struct {
	in, out int
	writes  int // in a thousand operations on an RWMutex; the others read
}

var grid = []load{{in: 1}, {in: 20, out: 20}, {in: 50, out: 200}, {in: 500, out: 500}, {in: 5000, out: 2000}}

func (l load) String() string { return fmt.Sprintf("%d-%d", l.in, l.out) }

// A cell is a load on a machine. It runs for as long as a round of lockkit bench, or until
// it has made so many accesses, and the first quarter does not count.
type cell struct {
	load
	hardware          sim.Hardware
	cores, goroutines int
	accesses          int
	yields            bool // the holder of a write lock
	seed              uint64
}

const round = 30 * time.Millisecond

type rwLocker interface {
	sync.Locker
	RLock()
	RUnlock()
}

func alone[T any]() *T { return &new([2]pad.Cell[T])[0].V }

// mutexes returns the nanoseconds for each operation with sync's Mutex and with ours.
func (c cell) mutexes(t *testing.T) (std, ours float64) {
	return c.mutex(t, alone[gosync.Mutex]()), c.mutex(t, alone[adaptive.Mutex]())
}

func (c cell) rwMutexes(t *testing.T) (std, ours float64) {
	return c.rwMutex(t, alone[gosync.RWMutex]()), c.rwMutex(t, alone[adaptive.RWMutex]())
}

func (c cell) mutex(t *testing.T, l sync.Locker) float64 {
	word := alone[uint64]()
	return c.run(t, func() { c.write(l, word) })
}

func (c cell) rwMutex(t *testing.T, l rwLocker) float64 {
	word := alone[uint64]()
	return c.run(t, func() {
		if int(sim.Rand()%1000) < c.writes {
			c.write(l, word)
			return
		}
		l.RLock()
		sim.Load(word)
		sim.Compute(c.in)
		l.RUnlock()
	})
}

func (c cell) write(l sync.Locker, word *uint64) {
	l.Lock()
	seen := sim.Load(word)
	if sim.Compute(c.in); c.yields {
		sim.Yield()
	}
	sim.StoreBuffered(word, seen+1)
	l.Unlock()
}

func (c cell) run(t *testing.T, section func()) (nsPerOp float64) {
	t.Helper()
	var (
		ops        int
		began, now time.Duration
	)
	result := sim.Schedule(c.hardware, c.cores, c.goroutines, c.seed, func() {
		for accesses := 0; now < round && accesses < c.accesses; {
			section()
			if now, accesses = sim.Progress(); began != 0 {
				ops++
			} else if now >= round/4 || accesses >= c.accesses/4 {
				began = now
			}
			sim.Compute(c.out)
		}
	})
	if result.Failure != "" {
		t.Fatalf("%v with %d goroutines on %d cores: %s", c.load, c.goroutines, c.cores, result.Failure)
	}
	return float64(now-began) / float64(ops)
}
