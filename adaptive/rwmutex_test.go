//go:build !lockkit_explore

package adaptive

import (
	"context"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/locktest"
)

func TestRWMutex(t *testing.T) {
	locktest.RWMutex(t, centralRWMutex, locktest.DropIn(), ExcuseChecker(), locktest.ReadersResumeAtOnce())
}

func TestRWMutexOnceStriped(t *testing.T) {
	locktest.RWMutex(t, unfencedRWMutex, locktest.StarvationFree(), locktest.ReadersResumeAtOnce(),
		locktest.TakesTurns(), locktest.WaitsOrderNothing(),
		locktest.UncheckedRUnlock(), locktest.Skip("ManyWaiters", "Sleeps")) // it sleeps as the central one does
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
	if s := m.Stats(); s != (RWStats{Flavor: "sync"}) || !reflect.DeepEqual(&m, new(RWMutex)) {
		t.Errorf("a quiet lock has grown, or reports %+v", s)
	}
}

func TestRWMutexGoesBackUnderWrites(t *testing.T) {
	m := stripedRWMutex()
	for range savedWrites {
		writeRW(m)
	}
	if s := m.Stats(); s.Flavor != "sync" || s.Switches != 2 || !reflect.DeepEqual(m, new(RWMutex)) {
		t.Fatalf("with nothing but writes: %+v; want it central, and like a new one", s)
	}
}

func clone(m *RWMutex) *RWMutex {
	c := new(RWMutex)
	reflect.ValueOf(c).Elem().Set(reflect.ValueOf(m).Elem())
	return c
}

func TestCopyOfAStripedRWMutexIsALockOfItsOwn(t *testing.T) {
	for name, firstUse := range map[string]func(*RWMutex){"read": func(m *RWMutex) { readRW(m, 1) }, "write": writeRW} {
		original := new(RWMutex)
		original.RLock() // in by the central word, and out once there are stripes
		stripe(original)
		readRW(original, 3)
		original.RUnlock()
		copied := clone(original)

		original.RLock()
		firstUse(copied)
		if !copied.TryLock() || original.TryLock() {
			t.Fatalf("after a %s: the original's reader is in the copy, or not in the original", name)
		}
		if s := copied.Stats(); s != (RWStats{Flavor: "sync"}) || original.Stats().Flavor != "striped" {
			t.Errorf("after a %s: the copy reports %+v, and the original %+v", name, s, original.Stats())
		}
	}
}

func TestStripesPassFromDeadLocksToNewOnes(t *testing.T) {
	inUse := stripedRWMutex()
	inUse.RLock()
	for range 1100 { // twice round the table
		stripedRWMutex()
	}
	if inUse.Stats().Flavor != "striped" || inUse.TryLock() {
		t.Error("a lock lost its stripes with a reader in them")
	}
	inUse.RUnlock()
	writeRW(inUse)
}

func TestRWMutexStripesUnderRealContention(t *testing.T) {
	if min(runtime.GOMAXPROCS(0), runtime.NumCPU()) < 2 {
		t.Skip("readers contend only on several cores")
	}
	if checking {
		t.Skip("the checker takes many times as long as the lock, so readers seldom meet in it")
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
		"TryUpgrade of adaptive.RWMutex":           func(m *RWMutex) { m.TryUpgrade() },
		"AssertHeld of adaptive.RWMutex":           (*RWMutex).AssertHeld,
		"AssertRHeld of unlocked adaptive.RWMutex": (*RWMutex).AssertRHeld,
		"Downgrade of adaptive.RWMutex":            (*RWMutex).Downgrade,
		"RUnlock of unlocked adaptive.RWMutex":     func(m *RWMutex) { m.RUnlock(); m.Lock() },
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
			if m.AssertRHeld(); m.TryLock() {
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

func TestBadUnlockBesideAWaitingWriterPanics(t *testing.T) {
	for _, mode := range rwModes {
		m := mode.build()
		var wg sync.WaitGroup
		m.RLock()
		wg.Go(func() { writeRW(m) })
		for m.Stats().Sleepers == 0 {
			runtime.Gosched()
		}
		func() {
			defer func() {
				if message, _ := recover().(string); !strings.Contains(message, "Unlock of unlocked adaptive.RWMutex") {
					t.Fatalf("%s: panicked with %q", mode.name, message)
				}
			}()
			m.Unlock()
		}()
		if m.TryRLock() {
			t.Fatalf("%s: the writer no longer holds back readers", mode.name)
		}
		m.RUnlock()
		if wg.Wait(); m.count.Word != (park.Word{}) {
			t.Errorf("%s: the idle lock has the flags %#x", mode.name, m.count.Word.Flags().Load())
		}
	}
}
