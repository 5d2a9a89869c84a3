//go:build !explore

package adaptive

import (
	"context"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unsafe"

	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/locktest"
)

func TestRWMutex(t *testing.T) {
	locktest.RWMutex(t, centralRWMutex, locktest.StarvationFree(), locktest.ReadersResumeAtOnce())
}

func TestRWMutexOnceStriped(t *testing.T) {
	locktest.RWMutex(t, unfencedRWMutex, locktest.StarvationFree(), locktest.ReadersResumeAtOnce(),
		locktest.UncheckedRUnlock(), locktest.Skip("ManyWaiters", "Sleeps")) // the line is the same
}

func TestRWMutexSize(t *testing.T) {
	if size := unsafe.Sizeof(RWMutex{}); size > 32 {
		t.Errorf("an RWMutex takes %d bytes, want at most 32", size)
	}
}

func readRW(m *RWMutex, times int) {
	for range times {
		m.RLock()
		m.RUnlock() //nolint:staticcheck // only the lock is under test
	}
}

func writeRW(m *RWMutex) {
	m.Lock()
	m.Unlock() //nolint:staticcheck // only the lock is under test
}

func TestRWMutexStaysCompactWhileQuiet(t *testing.T) {
	var m RWMutex
	m.RLock()
	readRW(&m, 10_000) // overlapping is not contending
	m.RUnlock()
	writeRW(&m)
	if s := m.Stats(); s != (RWStats{Flavor: "sync"}) || m.readers.Grown() != nil {
		t.Errorf("a quiet lock has grown, or reports %+v", s)
	}
}

// What the clock adds to this is tested in the explorer, which controls it.
func TestRWMutexFollowsTheShareOfWrites(t *testing.T) {
	m := stripedRWMutex()
	write := func() {
		m.readers.Grow().lead = time.Hour
		writeRW(m)
	}
	for range 3 * savedWrites {
		readRW(m, int(2*m.writeCost()))
		write()
	}
	if s := m.Stats(); s.Flavor != "striped" || s.Switches != 1 || m.readers.Unfenced() {
		t.Fatalf("with rare writes: %+v, unfenced %v; want it striped and fenced", s, m.readers.Unfenced())
	}

	// Enough for a milestone past the threshold, however the reads fall on the stripes.
	readRW(m, 2*readsToUnfence*m.readers.Stripes())
	if m.readers.Unfenced() != readers.CanUnfence {
		t.Fatalf("without writes: unfenced is %v", m.readers.Unfenced())
	}
	write()
	if m.readers.Unfenced() || !m.readers.Striped() {
		t.Fatal("one write should bring the fences back and keep the stripes")
	}

	for range savedWrites {
		write()
	}
	if s := m.Stats(); s.Flavor != "sync" || s.Switches != 2 {
		t.Fatalf("with nothing but writes: %+v; want it central", s)
	}
}

func TestRWMutexStripesUnderRealContention(t *testing.T) {
	if min(runtime.GOMAXPROCS(0), runtime.NumCPU()) < 2 {
		t.Skip("readers contend only on several cores")
	}
	for name, rlock := range map[string]func(*RWMutex){
		"RLock":        (*RWMutex).RLock,
		"RLockContext": func(m *RWMutex) { _ = m.RLockContext(context.Background()) },
	} {
		t.Run(name, func(t *testing.T) {
			var m RWMutex
			contendUntil := func(flavor RWFlavor, section func()) {
				deadline := time.Now().Add(time.Minute)
				var reached atomic.Bool
				var wg sync.WaitGroup
				for range 2 {
					wg.Go(func() {
						for !reached.Load() && time.Now().Before(deadline) {
							for range 100 {
								section()
							}
							if m.Stats().Flavor == flavor {
								reached.Store(true)
							}
						}
					})
				}
				if wg.Wait(); !reached.Load() {
					t.Fatalf("waited a minute for the flavor %s: %+v", flavor, m.Stats())
				}
			}
			read := func() { rlock(&m); m.RUnlock() }
			contendUntil("striped", read)
			contendUntil("sync", func() { read(); writeRW(&m) })
			contendUntil("striped", read)
		})
	}
}

func TestRWMutexUpgradeAndDowngrade(t *testing.T) {
	for _, mode := range rwModes {
		m := mode.build()
		m.RLock()
		m.RLock()
		if m.TryUpgrade() {
			t.Fatalf("%s: upgraded beside another reader", mode.name)
		}
		m.RUnlock()
		if m.TryLock() || !m.TryUpgrade() || m.TryRLock() {
			t.Fatalf("%s: the only reader did not keep its lock, or did not get the write lock", mode.name)
		}
		m.Downgrade()
		if m.TryLock() || !m.TryRLock() {
			t.Fatalf("%s: Downgrade did not leave a read lock", mode.name)
		}
		m.RUnlock()
		m.RUnlock()
		if !m.TryLock() {
			t.Fatalf("%s: not free afterwards", mode.name)
		}
	}
}

func TestRWMutexCountsUpgradesAsWrites(t *testing.T) {
	m := stripedRWMutex()
	for range savedWrites {
		m.RLock()
		if !m.TryUpgrade() {
			t.Fatal("the only reader cannot upgrade")
		}
		m.Unlock()
	}
	if s := m.Stats(); s.Flavor != "sync" {
		t.Errorf("with an upgrade for each read: %+v; want it central", s)
	}
}

// Under the race detector this also checks what upgrading and downgrading order.
func TestRWMutexUpgradeLosesNoUpdate(t *testing.T) {
	const goroutines, rounds = 4, 500
	for _, mode := range rwModes {
		m, count := mode.build(), 0
		var wg sync.WaitGroup
		for range goroutines {
			wg.Go(func() {
				for range rounds {
					m.RLock()
					seen := count
					if !m.TryUpgrade() {
						m.RUnlock()
						m.Lock()
						seen = count
					}
					count = seen + 1
					m.Downgrade()
					if count != seen+1 {
						t.Errorf("%s: a writer came in during Downgrade", mode.name)
					}
					m.RUnlock()
				}
			})
		}
		wg.Wait()
		if count != goroutines*rounds {
			t.Errorf("%s: counted %d, want %d", mode.name, count, goroutines*rounds)
		}
	}
}

func TestRWMutexMisuseLeavesItWorking(t *testing.T) {
	for want, misuse := range map[string]func(*RWMutex){
		"TryUpgrade of adaptive.RWMutex":       func(m *RWMutex) { m.TryUpgrade() },
		"Downgrade of adaptive.RWMutex":        (*RWMutex).Downgrade,
		"RUnlock of unlocked adaptive.RWMutex": func(m *RWMutex) { m.RUnlock(); m.Lock() },
	} {
		for _, mode := range rwModes {
			m := mode.build()
			func() {
				defer func() {
					if message, _ := recover().(string); !strings.Contains(message, want) {
						t.Errorf("%s: panicked with %q, want %q", mode.name, message, want)
					}
				}()
				misuse(m)
			}()
			m.RLock()
			if m.TryLock() {
				t.Fatalf("%s: after %q, a writer joins a reader", mode.name, want)
			}
			m.RUnlock()
			writeRW(m)
		}
	}
}

func TestRWMutexStatsCountSleepers(t *testing.T) {
	var m RWMutex
	var wg sync.WaitGroup
	awaitSleepers := func(n int) {
		for m.Stats().Sleepers != n {
			runtime.Gosched()
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	m.RLock()
	wg.Go(func() { _ = m.LockContext(ctx) })
	awaitSleepers(1)
	wg.Go(m.RLock)
	awaitSleepers(2)
	cancel()
	wg.Wait()
	if s := m.Stats(); s.Contended != 2 || s.Sleepers != 0 || s.Waited <= 0 {
		t.Errorf("after a writer and a reader have slept: %+v", s)
	}
}

// If they did count, each would make the next spin for tens of microseconds.
func TestRWMutexReadersBehindOneWriteDoNotCountAsBusy(t *testing.T) {
	const blocked = 8
	var m RWMutex
	var wg sync.WaitGroup
	resumed := &m.readers.Grow().readerResumed
	m.Lock()
	for range blocked {
		wg.Go(func() { readRW(&m, 1) })
	}
	for m.Stats().Sleepers != blocked {
		runtime.Gosched()
	}
	if resumed.Load() != 0 {
		t.Error("a reader counts as resumed while the writer holds the lock")
	}
	m.Unlock()
	wg.Wait()
	if resumed.Load() == 0 {
		t.Error("the readers got in, and none counts as resumed")
	}
}
