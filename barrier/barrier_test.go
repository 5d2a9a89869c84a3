//go:build !lockkit_explore

package barrier_test

import (
	"context"
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/race"
)

func TestPartyCountOutOfRange(t *testing.T) {
	for _, f := range flavors {
		for _, parties := range []int{-1, 0, barrier.MaxParties + 1} {
			mustPanic(t, "want 1 to 1048576", func() { f.build(parties) })
		}
	}
}

func TestZeroValuePanics(t *testing.T) {
	var b barrier.StaticTree
	mustPanic(t, "no New function", func() { _ = b.Wait(0) })
	mustPanic(t, "no New function", b.Reset)
}

func TestNilOptions(t *testing.T) {
	mustBe(t, barrier.NewCentral(1, nil, barrier.WithAction(nil)).Wait(0), nil)
}

func TestMaxParties(t *testing.T) {
	if testing.Short() || race.Enabled {
		t.Skip("takes hundreds of megabytes")
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	barrier.NewDissemination(barrier.MaxParties)
	runtime.ReadMemStats(&after)
	// With 256-byte cache lines, padding is most of this.
	if each := (after.TotalAlloc - before.TotalAlloc) / barrier.MaxParties; each > 700 {
		t.Errorf("the largest dissemination barrier takes %d bytes for each party", each)
	}
	runtime.GC()

	actions := 0
	b := barrier.NewAdaptiveTree(barrier.MaxParties, barrier.WithAction(func() { actions++ }))
	for party := range barrier.MaxParties - 1 {
		b.Arrive(party)
	}
	if actions != 0 {
		t.Fatal("the action ran early")
	}
	if err := b.Wait(barrier.MaxParties - 1); err != nil || actions != 1 {
		t.Errorf("got %v after %d actions", err, actions)
	}
}

func TestDeadline(t *testing.T) {
	cause := errors.New("too slow")
	for _, f := range flavors {
		inBubble(t, f.name, func(t *testing.T) {
			b := f.build(3)
			b.Reset()
			other := async(func() error { return b.Wait(0) })
			ctx, cancel := context.WithTimeoutCause(t.Context(), time.Hour, cause)
			defer cancel()
			mustBe(t, b.WaitContext(ctx, 1), barrier.ErrBroken, context.DeadlineExceeded, cause)
			err := <-other
			if mustBe(t, err, barrier.ErrBroken); errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("a party without a deadline got %v", err)
			}
		})
	}
}

// While the action runs, a Break must not leave the waiters busy, or let them go.
func TestBreakDuringSlowAction(t *testing.T) {
	for _, f := range flavors {
		inBubble(t, f.name, func(t *testing.T) {
			release := make(chan struct{})
			b := f.build(2, barrier.WithAction(func() { <-release }))
			var first, second <-chan error
			if fuzzy, ok := b.(barrier.Fuzzy); ok {
				// This one goes to sleep only after the Break.
				arrival := fuzzy.Arrive(1)
				second = async(func() error { return b.Wait(0) })
				b.Break(nil)
				first = async(func() error { return fuzzy.Depart(arrival) })
			} else {
				first, second = async(func() error { return b.Wait(1) }), async(func() error { return b.Wait(0) })
				b.Break(nil)
			}
			mustBlock(t, first)
			close(release)
			mustBe(t, errors.Join(<-first, <-second), nil)
			mustBe(t, b.Wait(0), barrier.ErrBroken)
		})
	}
}

func TestDepart(t *testing.T) {
	b := barrier.NewCombining(2)
	done, cancel := context.WithCancel(t.Context())
	cancel()

	first, second := b.Arrive(0), b.Arrive(1)
	mustPanic(t, "in use", func() { b.Arrive(0) })
	mustPanic(t, "did not give", func() { _ = b.Depart(barrier.Arrival{}) })
	mustPanic(t, "did not give", func() { _ = barrier.NewCombining(2).Depart(first) })
	mustBe(t, b.DepartContext(done, first), nil)
	mustPanic(t, "twice", func() { _ = b.Depart(first) })
	mustBe(t, b.Depart(second), nil)

	mustBe(t, b.DepartContext(done, b.Arrive(0)), barrier.ErrBroken, context.Canceled)
	late := b.Arrive(1)
	b.Reset()
	mustBe(t, b.Depart(late), barrier.ErrBroken)
}

func TestAwait(t *testing.T) {
	const parties = 3
	for _, c := range []struct{ callers, calls int }{{parties, 200}, {100 * parties, 1}} {
		var episodes, left atomic.Int32
		b := barrier.NewCentral(parties, barrier.WithAction(func() { episodes.Add(1) }))
		together(c.callers, func(int) {
			for range c.calls {
				mustBe(t, b.Await(), nil)
				if n := left.Add(1); n > parties*episodes.Load() {
					t.Errorf("%d callers left in %d episodes", n, episodes.Load())
				}
			}
		})
		if got, want := int(episodes.Load()), c.callers*c.calls/parties; got != want {
			t.Errorf("%d episodes; want %d", got, want)
		}
	}
}

func TestAwaitGivesUp(t *testing.T) {
	inBubble(t, "deadline", func(t *testing.T) {
		b := barrier.NewCentral(3)
		other := async(b.Await)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		mustBe(t, b.AwaitContext(ctx), barrier.ErrBroken, context.DeadlineExceeded)
		mustBe(t, <-other, barrier.ErrBroken)
		for range 2 * b.Parties() {
			mustBe(t, b.Await(), barrier.ErrBroken)
		}
		b.Reset()
		mustBe(t, b.AwaitContext(ctx), barrier.ErrBroken, context.DeadlineExceeded)
	})
}

func TestAwaitDoesNotAllocate(t *testing.T) {
	b := barrier.NewCentral(1)
	if n := testing.AllocsPerRun(100, func() { _ = b.Await() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
