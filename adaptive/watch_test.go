//go:build !lockkit_explore

package adaptive_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/verify/eventually"
	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/rwlock"
)

func TestWatchedKeepsTheWrappedLocksPromises(t *testing.T) {
	locktest.Mutex(t, func() *adaptive.Watched { return adaptive.Watch(new(queuelock.K42)) },
		locktest.FIFO(), locktest.NoZeroValue(), locktest.PanicsAs("K42"), locktest.Skip("ManyWaiters"))
}

func TestWatchedCountsAcquisitions(t *testing.T) {
	w := adaptive.Watch(new(adaptive.Mutex))
	if w.Sample() != (adaptive.Sample{}) || w.Totals() != (adaptive.Totals{}) {
		t.Errorf("before any use: %+v, %+v", w.Sample(), w.Totals())
	}
	for _, acquire := range []func(){w.Lock, func() { w.TryLock() }, func() { _ = w.LockContext(t.Context()) }} {
		acquire()
		w.TryLock()
		w.Unlock()
	}
	totals, s := w.Totals(), w.Sample()
	if totals.Acquisitions != 3 || totals.Contended != 0 || totals.Waited != 0 || s.Waiters != 0 || s.Wait != 0 {
		t.Errorf("after three uncontended uses: %+v, %+v", totals, s)
	}
}

func TestWatchedMeasuresWaitsAndHolds(t *testing.T) {
	const hold = 4 * time.Millisecond
	w := adaptive.Watch(new(adaptive.Mutex))
	ctx, cancel := context.WithCancel(t.Context())
	results := make(chan error)
	start := time.Now()

	w.Lock()
	go func() { results <- w.LockContext(ctx) }()
	go func() {
		w.Lock()
		defer func() { results <- nil }()
		defer w.Unlock()
	}()
	eventually.True(t, "both to wait", func() bool { return w.Totals().Contended == 2 })
	time.Sleep(hold)
	cancel()
	if err := <-results; !errors.Is(err, context.Canceled) {
		t.Fatalf("LockContext returned %v", err)
	}
	w.Unlock()
	if err := <-results; err != nil {
		t.Fatal(err)
	}

	span := time.Since(start) + time.Millisecond
	totals, s := w.Totals(), w.Sample()
	if totals.Acquisitions != 2 || totals.Held < hold/2 || totals.Held > span || totals.Waited < hold || totals.Waited > 2*span {
		t.Errorf("%+v after two waits behind a hold of %v, in %v", totals, hold, span)
	}
	if s.Hold != totals.Held/2 || s.Wait != totals.Waited/2 || s.Interval < s.Hold || s.Interval > span/2 || s.Waiters <= 0 || s.Waiters > 2 {
		t.Errorf("%+v does not follow from %+v", s, totals)
	}
	if choice := adaptive.Choose(adaptive.Machine{Cores: 8}, s); choice.Flavor != "sync" {
		t.Errorf("for holds of %v, chose %+v", s.Hold, choice)
	}
}

func TestWatchRejectsNil(t *testing.T) {
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "nil Locker") {
			t.Errorf("Watch(nil) panicked with %q", message)
		}
	}()
	adaptive.Watch(nil)
}

// slowToReturn runs a function between releasing the lock and returning.
type slowToReturn struct {
	adaptive.Mutex
	meanwhile func()
}

func (l *slowToReturn) Unlock() {
	meanwhile := l.meanwhile
	l.meanwhile = func() {}
	l.Mutex.Unlock()
	meanwhile()
}

func TestWatchedIsNotSetBackByALateReleaser(t *testing.T) {
	l := new(slowToReturn)
	w := adaptive.Watch(l)
	l.meanwhile = func() {
		w.Lock()
		time.Sleep(2 * time.Millisecond)
		w.Unlock()
	}
	w.TryLock()
	w.Unlock()
	if s := w.Sample(); s.Hold == 0 || s.Interval < s.Hold {
		t.Errorf("the sample ends before the last release: %+v", s)
	}
}

func TestWatchedLeavesUnfinishedWaitsOutOfTheMean(t *testing.T) {
	w := adaptive.Watch(new(adaptive.Mutex))
	w.Lock()
	ctx, cancel := context.WithCancel(t.Context())
	var quitter, stayer sync.WaitGroup
	quitter.Go(func() { _ = w.LockContext(ctx) })
	stayer.Go(func() {
		w.Lock()
		defer w.Unlock()
	})
	eventually.True(t, "two waiters", func() bool { return w.Totals().Contended == 2 })
	cancel()
	quitter.Wait()
	if mean, only := w.Sample().Wait, w.Totals().Waited; mean != only {
		t.Errorf("the mean wait is %v, and the only one to have ended took %v", mean, only)
	}
	w.Unlock()
	stayer.Wait()
}

func TestWatchedRWKeepsTheWrappedLocksPromises(t *testing.T) {
	locktest.RWMutex(t, func() *adaptive.WatchedRW { return adaptive.WatchRW(new(rwlock.Fair)) },
		locktest.FIFO(), locktest.NoZeroValue(), locktest.PanicsAs("Fair"), locktest.Skip("ManyWaiters", "ManyReaders"))
}

func TestWatchedRWMeasuresBothSides(t *testing.T) {
	const hold = 4 * time.Millisecond
	w := adaptive.WatchRW(new(adaptive.RWMutex))
	if w.Sample() != (adaptive.RWSample{}) {
		t.Errorf("before any use: %+v", w.Sample())
	}
	start := time.Now()
	w.RLock()
	w.TryRLock()
	_ = w.RLockContext(t.Context())
	var writer sync.WaitGroup
	writer.Go(func() {
		w.Lock()
		defer w.Unlock()
	})
	eventually.True(t, "the writer to wait", func() bool { _, writes := w.Totals(); return writes.Contended == 1 })
	time.Sleep(hold)
	for range 3 {
		w.RUnlock()
	}
	writer.Wait()

	span := time.Since(start) + time.Millisecond
	reads, writes := w.Totals()
	if reads.Acquisitions != 3 || reads.Contended != 0 || reads.Held < 3*hold/2 || reads.Held > 3*span || writes.Acquisitions != 1 || writes.Waited <= 0 {
		t.Errorf("reads %+v and writes %+v, in %v", reads, writes, span)
	}
	if s := w.Sample(); s.WriteShare != 0.25 || s.ReadHold != reads.Held/3 || s.WriteHold != writes.Held || s.Wait != writes.Waited ||
		s.Readers <= 0 || s.Readers > 3 || s.Waiters <= 0 || s.Waiters > 1 || s.Interval < hold/8 || s.Interval > span/4 {
		t.Errorf("%+v does not follow from %+v and %+v", s, reads, writes)
	}
}

func TestChooseRW(t *testing.T) {
	const often, short = 200 * time.Nanosecond, 50 * time.Nanosecond
	for _, c := range []struct {
		cores  int
		sample adaptive.RWSample
		want   adaptive.RWFlavor
	}{
		{8, adaptive.RWSample{}, "sync"},
		{8, adaptive.RWSample{WriteShare: math.NaN(), Waiters: math.NaN(), Readers: math.NaN()}, "sync"},
		{1, adaptive.RWSample{ReadHold: short, Interval: often}, "sync"},
		{8, adaptive.RWSample{ReadHold: short, Interval: often}, "striped"},
		{8, adaptive.RWSample{ReadHold: short, Interval: time.Second}, "sync"},
		{8, adaptive.RWSample{WriteShare: 0.01, ReadHold: short, Interval: often}, "striped"},
		{64, adaptive.RWSample{WriteShare: 0.01, ReadHold: short, Interval: often}, "auto"},
		{8, adaptive.RWSample{WriteShare: 0.5, Waiters: 3, WriteHold: time.Millisecond, Interval: time.Millisecond}, "sync"},
	} {
		if got := adaptive.ChooseRW(adaptive.Machine{Cores: c.cores}, c.sample); got.Flavor != c.want || got.Reason == "" {
			t.Errorf("%d cores, %+v: chose %+v, want %s", c.cores, c.sample, got, c.want)
		}
	}
}
