//go:build !lockkit_explore

package rwlock

import (
	"math"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

func TestReaderPref(t *testing.T) {
	locktest.RWMutex(t, func() *ReaderPref { return new(ReaderPref) }, locktest.ReadersNeverStarve(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestWriterPref(t *testing.T) {
	locktest.RWMutex(t, func() *WriterPref { return new(WriterPref) }, locktest.WritersNeverStarve(), locktest.ReadersResumeAtOnce(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestFair(t *testing.T) {
	locktest.RWMutex(t, func() *Fair { return new(Fair) }, locktest.FIFO(), locktest.ReadersResumeAtOnce(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestQueued(t *testing.T) {
	locktest.RWMutex(t, func() *Queued { return new(Queued) }, locktest.FIFO(), locktest.ReadersResumeAtOnce(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestPhaseFair(t *testing.T) {
	locktest.RWMutex(t, phaseFairNearWrap, locktest.StarvationFree(), locktest.TakesTurns(), locktest.ReadersResumeAtOnce(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestStriped(t *testing.T) {
	locktest.RWMutex(t, func() *Striped { return new(Striped) }, locktest.StarvationFree(), locktest.ReadersResumeAtOnce(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestStripedOnceCollided(t *testing.T) {
	locktest.RWMutex(t, collidedStriped, locktest.StarvationFree(), locktest.ReadersResumeAtOnce(),
		locktest.UncheckedRUnlock(), locktest.Skip("ManyWaiters", "Sleeps")) // the line is the same
}

func TestStripedReportsBadRUnlockAtNextWriter(t *testing.T) {
	l := collidedStriped()
	l.RUnlock()
	func() {
		defer func() {
			if message, _ := recover().(string); !strings.Contains(message, "RUnlock of unlocked rwlock.Striped") {
				t.Errorf("Lock panicked with %q", message)
			}
		}()
		l.Lock()
	}()
	l.RLock()
	if l.TryLock() {
		t.Fatal("the bad RUnlock still hides a reader")
	}
	l.RUnlock()
	if !l.TryLock() {
		t.Fatal("the lock is not free afterwards")
	}
}

func TestReaderPrefLetsReadersPassAWaitingWriter(t *testing.T) {
	var l ReaderPref
	var writer sync.WaitGroup
	l.RLock()
	writer.Go(func() {
		l.Lock()
		defer l.Unlock()
	})
	for range 100 {
		runtime.Gosched()
		if !l.TryRLock() {
			t.Fatal("a waiting writer holds back a reader")
		}
		l.RUnlock()
	}
	l.RUnlock()
	writer.Wait()
}

func TestFairCountersWrap(t *testing.T) {
	for _, start := range []uint64{math.MaxUint32 - 3, math.MaxUint64 - 3, math.MaxUint64 - 3*readRequest} {
		l := fairAt(start)
		for i := range 8 {
			if !l.TryLock() || l.TryRLock() {
				t.Fatalf("from %#x, write %d is refused or not exclusive", start, i)
			}
			l.Unlock()
			l.RLock()
			if !l.TryRLock() || l.TryLock() {
				t.Fatalf("from %#x, read %d is not shared or lets a writer in", start, i)
			}
			l.RUnlock()
			l.RUnlock()
		}
	}
}

func TestQueuedTellsAWaitingReaderFromOneInside(t *testing.T) {
	var l Queued
	var reader sync.WaitGroup
	l.Lock()
	reader.Go(func() {
		l.RLock()
		defer l.RUnlock()
	})
	for !l.bypassEnds.Occupied() {
		runtime.Gosched()
	}
	defer func() {
		if message, _ := recover().(string); !strings.Contains(message, "RUnlock of unlocked rwlock.Queued") {
			t.Fatalf("RUnlock panicked with %q", message)
		}
		l.Unlock()
		if reader.Wait(); !l.TryLock() {
			t.Error("the lock is not free afterwards")
		}
	}()
	l.RUnlock()
}
