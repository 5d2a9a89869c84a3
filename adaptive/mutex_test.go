//go:build !lockkit_explore

package adaptive_test

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/verify/eventually"
	"github.com/lockkit/lockkit/locktest"
)

func TestMutex(t *testing.T) {
	locktest.Mutex(t, func() *adaptive.Mutex { return new(adaptive.Mutex) }, locktest.DropIn(), adaptive.ExcuseChecker())
}

func TestSyncFlavor(t *testing.T) {
	locktest.Mutex(t, func() adaptive.Locker {
		l, _ := adaptive.New("sync")
		return l
	}, locktest.StarvationFree(), locktest.FatalUnlock(), locktest.WaitsOrderNothing(), locktest.Observable())
}

// calmFlavor is the flavor of a lock that nobody waits for.
func calmFlavor() adaptive.Flavor {
	return adaptive.Choose(adaptive.Detect(), adaptive.Sample{}).Flavor
}

func TestUncontendedMutexHasNothingToReport(t *testing.T) {
	locks := make([]adaptive.Mutex, 101)
	next := 0
	allocs := testing.AllocsPerRun(len(locks)-1, func() {
		m := &locks[next]
		next++
		m.Lock()
		m.TryLock()
		m.Unlock()
		m.Stats()
	})
	if allocs != 0 && !adaptive.Checking {
		t.Errorf("the first use of a Mutex allocates %v times", allocs)
	}
	eventually.True(t, "empty statistics", func() bool { return locks[0].Stats() == adaptive.Stats{Flavor: calmFlavor()} })
}

func TestStatsFollowTheWaiters(t *testing.T) {
	const waiters, hold = 5, 2 * time.Millisecond
	var (
		m  adaptive.Mutex
		wg sync.WaitGroup
	)
	start := time.Now()
	m.Lock()
	for range waiters {
		wg.Go(func() {
			m.Lock()
			defer m.Unlock()
		})
	}
	eventually.True(t, "the waiters to sleep", func() bool { return m.Stats().Sleepers == waiters })
	time.Sleep(hold)
	m.Unlock()
	wg.Wait()
	s := m.Stats()
	if most := waiters * (time.Since(start) + time.Millisecond); s.Contended != waiters || s.Sleepers != 0 || s.Waited < waiters*hold/2 || s.Waited > most {
		t.Errorf("after %d waits of at least %v: %+v", waiters, hold, s)
	}
}

// expiresOnArrival is a context that is live when LockContext first asks, and done afterwards.
type expiresOnArrival struct {
	context.Context
	cancel context.CancelFunc
}

func (c expiresOnArrival) Err() error {
	defer c.cancel()
	return c.Context.Err()
}

func TestContendedCountsThoseWhoGiveUp(t *testing.T) {
	const calls = 10_000
	var m adaptive.Mutex
	m.Lock()
	for range calls {
		ctx, cancel := context.WithCancel(context.Background())
		if m.LockContext(expiresOnArrival{ctx, cancel}) == nil {
			t.Fatal("LockContext took a held lock")
		}
	}
	if got := m.Stats().Contended; got != calls {
		t.Errorf("Contended = %d after %d calls that found the lock held", got, calls)
	}
}

// burst keeps m contended, with section as the critical section, until cond holds.
func burst(t *testing.T, m *adaptive.Mutex, section func(), what string, cond func(adaptive.Stats) bool) {
	t.Helper()
	var (
		stop atomic.Bool
		wg   sync.WaitGroup
	)
	defer wg.Wait()
	defer stop.Store(true)
	for range 4 {
		wg.Go(func() {
			for !stop.Load() {
				m.Lock()
				section()
				m.Unlock()
			}
		})
	}
	eventually.True(t, what, func() bool { return cond(m.Stats()) })
}

const longSection = 500 * time.Microsecond

func parkAfterLongHolds(t *testing.T, m *adaptive.Mutex) {
	t.Helper()
	if calmFlavor() == "sync" {
		t.Skip("with one core there is one flavor")
	}
	eventually.True(t, "the core count to settle", func() bool { return m.Stats().Flavor == calmFlavor() })
	burst(t, m, func() { time.Sleep(longSection) }, "long holds to be measured and make waiters sleep", func(s adaptive.Stats) bool {
		return s.Flavor == "sync" && s.Switches > 0 && s.Sample.Hold > longSection/2 && s.Sample.Waiters > 0
	})
}

func TestMutexRecoversWhenABurstEnds(t *testing.T) {
	var m adaptive.Mutex
	parkAfterLongHolds(t, &m)
	eventually.True(t, "the calm flavor to return", func() bool {
		s := m.Stats()
		return s.Flavor == calmFlavor() && s.Switches >= 2
	})
}

func TestMutexFollowsTheLoad(t *testing.T) {
	var m adaptive.Mutex
	parkAfterLongHolds(t, &m)
	burst(t, &m, func() {}, "short holds to be measured and make waiters spin", func(s adaptive.Stats) bool {
		return s.Flavor != "sync" && s.Sample.Hold < longSection/10
	})
}

func TestMutexFollowsTheCores(t *testing.T) {
	var m adaptive.Mutex
	burst(t, &m, runtime.Gosched, "a first sample", func(s adaptive.Stats) bool { return s.Sample.Interval > 0 })
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	burst(t, &m, runtime.Gosched, "one core to make waiters sleep", func(s adaptive.Stats) bool { return s.Flavor == "sync" })
}
