//go:build !lockkit_explore

package adaptive_test

import (
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

// The profiles must lead to these two, as they would with package sync: the block
// profile to the waiter, and the mutex profile to the holder.

func profiledLock(l sync.Locker) { l.Lock() }

func profiledUnlock(l sync.Locker) { l.Unlock() }

func TestWaitsShowInTheBlockProfile(t *testing.T) {
	runtime.SetBlockProfileRate(1)
	defer runtime.SetBlockProfileRate(0)
	waitsShowIn(t, runtime.BlockProfile, ".profiledLock")
}

func TestWaitsShowInTheMutexProfile(t *testing.T) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(1))
	waitsShowIn(t, runtime.MutexProfile, ".profiledUnlock")
}

type profile func([]runtime.BlockProfileRecord) (int, bool)

func waitsShowIn(t *testing.T, p profile, function string) {
	forEachFlavor(t, func(t *testing.T, _ string, l adaptive.Locker) {
		for _, pair := range [][2]sync.Locker{{l, l}, {l, readSide(l)}, {readSide(l), l}} {
			holder, waiter := pair[0], pair[1]
			before := p.cycles(function)
			eventually.True(t, "a wait to show under "+function, func() bool {
				var wg sync.WaitGroup
				holder.Lock()
				wg.Go(func() {
					profiledLock(waiter)
					waiter.Unlock()
				})
				time.Sleep(time.Millisecond)
				profiledUnlock(holder)
				wg.Wait()
				return p.cycles(function) > before
			})
		}
	})
}

// cycles returns the time that p has on stacks that pass through function.
func (p profile) cycles(function string) (total int64) {
	var records []runtime.BlockProfileRecord
	n, ok := p(nil)
	for !ok {
		records = make([]runtime.BlockProfileRecord, n+16)
		n, ok = p(records)
	}
	for _, record := range records[:n] {
		for frames, more := runtime.CallersFrames(record.Stack()), true; more; {
			var frame runtime.Frame
			if frame, more = frames.Next(); strings.HasSuffix(frame.Function, function) {
				total += record.Cycles
				break
			}
		}
	}
	return total
}

// The writers are woken only by the last of the readers whom the slow holder admits. That one
// may be descheduled, so one clean round will do.
func TestTheProfileBlamesAWriterForThoseBehindItsReaders(t *testing.T) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(1))
	p := profile(runtime.MutexProfile)
	eventually.True(t, "the holder to get nine tenths of the blame", func() bool {
		var (
			m  adaptive.RWMutex
			wg sync.WaitGroup
		)
		holder, all := p.cycles(".profiledUnlock"), p.cycles("")
		m.Lock()
		for _, l := range []sync.Locker{&m, m.RLocker(), &m, &m} {
			wg.Go(func() { l.Lock(); defer l.Unlock() })
		}
		eventually.True(t, "the waiters to sleep", func() bool { return m.Stats().Sleepers == 4 })
		time.Sleep(5 * time.Millisecond)
		profiledUnlock(&m)
		wg.Wait()
		return 10*(p.cycles(".profiledUnlock")-holder) > 9*(p.cycles("")-all)
	})
}
