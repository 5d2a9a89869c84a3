//go:build !explore

package wait

import (
	"context"
	"runtime"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/lockkit/lockkit/internal/verify/eventually"
)

// inBackground runs f in a goroutine, and returns where its result will be.
func inBackground[T any](f func() T) <-chan T {
	result := make(chan T, 1)
	go func() { result <- f() }()
	return result
}

// onEachBed runs test with sleepers on channels, and then on mutexes.
func onEachBed(t *testing.T, test func(*testing.T)) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(0))
	t.Run("alarm", test)
	runtime.SetMutexProfileFraction(1000)
	t.Run("latch", test)
}

func TestSignalWakesAndIsReused(t *testing.T) {
	onEachBed(t, func(t *testing.T) {
		var s Signal
		for _, ctx := range []context.Context{context.Background(), t.Context(), context.Background()} {
			woken := inBackground(func() bool { return s.Wait(ctx) })
			eventually.True(t, "the waiter to sleep", s.Asleep)
			if s.IsSet() || !s.Set() || !<-woken || !s.IsSet() || s.Asleep() {
				t.Fatalf("state %d after a Set", s.state.Load())
			}
			s.Reset()
		}
	})
}

func TestSignalCanBeWaitedForAgainAfterCancellation(t *testing.T) {
	onEachBed(t, func(t *testing.T) {
		var s Signal
		ctx, cancel := context.WithCancel(t.Context())
		woken := inBackground(func() bool { return s.Park(ctx) })
		eventually.True(t, "the waiter to sleep", s.Asleep)
		if cancel(); <-woken || s.IsSet() || s.Asleep() {
			t.Fatalf("state %d after cancellation", s.state.Load())
		}
		woken = inBackground(func() bool { return s.Park(t.Context()) })
		eventually.True(t, "the next waiter to sleep", s.Asleep)
		if s.Set(); !<-woken {
			t.Error("the next waiter gave up")
		}
		if !s.Park(ctx) {
			t.Error("a done context outweighed a set signal")
		}
	})
}

func TestSignalIsEitherSetOrAbandoned(t *testing.T) {
	onEachBed(t, func(t *testing.T) {
		s := new(Signal)
		for round := range 1000 {
			ctx, cancel := context.WithCancel(t.Context())
			received := inBackground(func() bool { return s.Park(ctx) || !s.Abandon() })
			go cancel()
			for range round % 4 {
				runtime.Gosched()
			}
			if delivered := s.Set(); delivered != <-received {
				t.Fatalf("round %d: Set returned %v, and the waiter disagrees", round, delivered)
			}
			s.Reset()
		}
	})
}

func TestSignalMovesInAndOutOfBubbles(t *testing.T) {
	var s Signal
	sleepAndWake := func(t *testing.T) {
		var wg sync.WaitGroup
		wg.Go(func() { s.Park(t.Context()) })
		for !s.Asleep() {
			runtime.Gosched()
		}
		s.Set()
		wg.Wait()
		s.Reset()
	}
	synctest.Test(t, sleepAndWake)
	if s.bed.alarm != nil {
		t.Fatal("the signal kept a bubble's channel")
	}
	sleepAndWake(t)
	synctest.Test(t, sleepAndWake)
}
