//go:build !lockkit_explore

package guard

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/adaptive"
)

// A line is goroutines that wait on one Cond in a bubble.
type line struct {
	Cond
	woken []int
}

// add starts a waiter, and returns once it sleeps.
func (l *line) add(ctx context.Context, id int) {
	go func() {
		l.L.Lock()
		defer l.L.Unlock()
		if l.WaitContext(ctx) == nil {
			l.woken = append(l.woken, id)
		}
	}()
	synctest.Wait()
}

func (l *line) expect(t *testing.T, want ...int) {
	t.Helper()
	synctest.Wait()
	l.L.Lock()
	defer l.L.Unlock()
	if slices.Sort(l.woken); !slices.Equal(l.woken, want) {
		t.Errorf("woke %v, want %v", l.woken, want)
	}
	l.woken = nil
}

func TestCondWakesInOrder(t *testing.T) {
	const n = 5
	for cancellable := range 1 << n { // a bit for each waiter
		synctest.Test(t, func(t *testing.T) {
			l := line{Cond: Cond{L: new(sync.Mutex)}}
			l.entered.Store(math.MaxUint32 - 2*oneWaiter + 1) // about to wrap
			l.Cond.woken.Store(l.entered.Load())
			l.Signal() // is not remembered
			for i := range n {
				l.add([]context.Context{context.Background(), t.Context()}[cancellable>>i&1], i)
			}
			l.expect(t)
			for i := range 2 {
				l.Signal()
				l.expect(t, i)
			}
			l.Broadcast()
			l.expect(t, 2, 3, 4)
			if l.entered.Load() != l.Cond.woken.Load() {
				t.Error("an idle Cond is off its fast path")
			}
		})
	}
}

func TestCondSignalSkipsThoseWhoGaveUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := line{Cond: Cond{L: new(adaptive.Mutex)}}
		ctx, cancel := context.WithCancel(t.Context())
		l.add(ctx, 0)
		l.add(context.Background(), 1)
		cancel()
		l.expect(t)
		l.add(context.Background(), 2)
		for i := 1; i <= 2; i++ {
			l.Signal()
			l.expect(t, i)
		}
	})
}

func TestCondDeadlineArrivesInABubble(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var mu sync.Mutex
		c := NewCond(&mu)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		start := time.Now()
		mu.Lock()
		for range 2 { // the second time it is done beforehand
			if err := c.WaitContext(ctx); !errors.Is(err, context.DeadlineExceeded) || time.Since(start) != time.Hour || mu.TryLock() {
				t.Errorf("got %v after %v, want the deadline after an hour, with L held", err, time.Since(start))
			}
		}
	})
}

func TestCondStartsNoGoroutine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := line{Cond: Cond{L: new(sync.Mutex)}}
		before := runtime.NumGoroutine()
		for i := range 100 {
			l.add(t.Context(), i)
		}
		if n := runtime.NumGoroutine() - before; n > 150 {
			t.Errorf("100 waiters take %d goroutines", n)
		}
	})
}

func mustPanic(t *testing.T, want string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
			t.Errorf("recovered %s, want a panic with %q", got, want)
		}
	}()
	f()
}

type brokenLock struct{ sync.Mutex }

func (*brokenLock) Unlock() { panic("not held") }

func TestCondWorksAfterMisuse(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, ctx := range []context.Context{context.Background(), t.Context()} {
			var l line
			mustPanic(t, "guard.Cond", func() { _ = l.WaitContext(ctx) })
			l.L = new(brokenLock)
			mustPanic(t, "not held", func() { _ = l.WaitContext(ctx) })
			l.L = new(sync.Mutex)
			l.add(ctx, 0)
			l.Signal()
			l.expect(t, 0)
		}
	})
}

func TestCopiedCondPanics(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for _, ctx := range []context.Context{context.Background(), t.Context()} {
			l := line{Cond: Cond{L: new(sync.Mutex)}}
			l.add(ctx, 0)
			var c Cond
			reflect.ValueOf(&c).Elem().Set(reflect.ValueOf(&l.Cond).Elem()) // out of vet's sight
			mustPanic(t, "guard.Cond", c.Signal)
			mustPanic(t, "guard.Cond", c.Broadcast)
			if !t.Failed() { // or these would sleep
				mustPanic(t, "guard.Cond", c.Wait)
				mustPanic(t, "guard.Cond", func() { _ = c.WaitContext(ctx) })
			}
			l.Signal()
			l.expect(t, 0)
		}
	})
}

// A lost signal leaves the last consumer asleep.
func TestCondLosesNoSignalToTimeouts(t *testing.T) {
	var mu sync.Mutex
	full, empty := NewCond(&mu), NewCond(&mu)
	const each = 1000
	items := 0
	together(5, func(i int) {
		mu.Lock()
		defer mu.Unlock()
		for n := 0; i == 0 && n < 4*each; n++ {
			for items == 1 {
				empty.Wait()
			}
			items++
			full.Signal()
		}
		for n := 0; i > 0 && n < each; n++ {
			for items == 0 {
				if i == 1 {
					full.Wait()
					continue
				}
				ctx, cancel := context.WithTimeout(t.Context(), time.Duration(1+n%20)*time.Microsecond)
				if full.WaitContext(ctx) != nil {
					mu.Unlock()
					runtime.Gosched()
					mu.Lock()
				}
				cancel()
			}
			items--
			empty.Signal()
		}
	})
	if items != 0 {
		t.Errorf("%d items are left", items)
	}
}

func TestCondOnAReadLock(t *testing.T) {
	var mu sync.RWMutex
	c, round := NewCond(mu.RLocker()), 0
	for want := 1; want <= 300; want++ {
		together(5, func(i int) {
			if i == 2 {
				mu.Lock()
				round++
				mu.Unlock()
				c.Broadcast()
				return
			}
			mu.RLock()
			defer mu.RUnlock()
			for waits := 0; round < want; waits++ {
				if c.Wait(); waits > 0 {
					t.Error("woke without a Broadcast")
				}
			}
		})
	}
}
