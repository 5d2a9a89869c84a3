//go:build !lockkit_explore

package adaptive

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

// sleepOn has a goroutine sleep on m, and pass through it. Once woken to compete, it calls
// woken and then never loses.
func sleepOn(t *testing.T, wg *sync.WaitGroup, m *Mutex, mode park.Mode, woken func()) {
	before := m.word.Sleepers()
	wg.Go(func() {
		m.word.Wait(context.Background(), mode, func() bool {
			for woken(); !m.word.TryLock(); {
				runtime.Gosched()
			}
			return true
		})
		m.word.Release(nil)
	})
	eventually.True(t, "a waiter to sleep", func() bool { return m.word.Sleepers() > before })
}

// behindAWokenSleeper calls f while one goroutine sleeps on a lock behind another that has
// been woken and gets no core. pass takes the lock many times, and reports whether the
// sleeper was handed it.
func behindAWokenSleeper(t *testing.T, mode park.Mode, f func(pass func() bool)) {
	var (
		m  Mutex
		wg sync.WaitGroup
	)
	getsCore := make(chan struct{})
	m.Lock()
	sleepOn(t, &wg, &m, mode, func() { <-getsCore })
	sleepOn(t, &wg, &m, mode, func() {})
	m.Unlock()
	f(func() bool {
		for range 5000 {
			if m.TryLock() {
				m.Unlock()
			}
		}
		return m.word.Sleepers() == 0
	})
	close(getsCore)
	if wg.Wait(); m.word != (park.Word{}) {
		t.Errorf("the idle lock has the flags %#x", m.word.Flags().Load())
	}
}

func TestAWokenSleeperWithoutACoreHoldsUpNoTurn(t *testing.T) {
	behindAWokenSleeper(t, park.Napping, func(pass func() bool) {
		eventually.True(t, "the second sleeper to be handed the lock", pass)
	})
}

func TestALockWithRoomStartsNoConvoy(t *testing.T) {
	behindAWokenSleeper(t, park.Blocking, func(pass func() bool) {
		if time.Sleep(time.Millisecond); pass() {
			t.Error("a sleeper that has never lost is handed the lock")
		}
	})
}

func TestMostOfACrowdOfNappersIsHandedTheLock(t *testing.T) {
	const crowd, longWait = 200, 4 * time.Millisecond
	for mode, want := range map[park.Mode][2]int32{park.Napping: {crowd / 2, crowd - 2}, park.Blocking: {0, 0}} {
		var (
			m        Mutex
			wg       sync.WaitGroup
			competed atomic.Int32
		)
		m.Lock()
		for range crowd {
			sleepOn(t, &wg, &m, mode, func() { competed.Add(1) })
		}
		time.Sleep(longWait)
		m.Unlock()
		wg.Wait()
		if handed := crowd - competed.Load(); handed < want[0] || handed > want[1] || m.word != (park.Word{}) {
			t.Errorf("mode %d: %d are handed the lock, want %d to %d; flags %#x", mode, handed, want[0], want[1], m.word.Flags().Load())
		}
	}
}

func TestSleepersOvertakenByASlowSectionFollowOneAnother(t *testing.T) {
	const long = 2 * time.Millisecond // makes a sleeper overdue, and a section slow
	var (
		m  Mutex
		wg sync.WaitGroup
	)
	getsCore := make(chan struct{})
	m.Lock()
	wg.Go(func() {
		m.word.Wait(context.Background(), park.Blocking, func() bool { <-getsCore; return m.word.TryLock() })
		m.word.Release(nil)
	})
	eventually.True(t, "a waiter to sleep", func() bool { return m.word.Sleepers() == 1 })
	sleepOn(t, &wg, &m, park.Blocking, func() { t.Error("the second sleeper had to compete for the lock") })
	time.Sleep(long)
	m.Unlock()
	m.Lock()
	close(getsCore)
	eventually.True(t, "the first sleeper to lose", func() bool { return m.word.Sleepers() == 2 })
	time.Sleep(long)
	m.Unlock()
	wg.Wait()
}
