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
)

func TestFlagPublishes(t *testing.T) {
	var f barrier.Flag
	for round := range 50 {
		value := -1
		together(5, func(i int) {
			if i == round%5 {
				value = round
				f.Set()
			} else if f.Wait(); value != round {
				t.Errorf("read %d after Wait; want %d", value, round)
			}
		})
		f.Reset()
	}
}

func TestFlag(t *testing.T) {
	var f barrier.Flag
	inBubble(t, "a brief Set releases", func(t *testing.T) {
		waiting := async(func() error { return f.WaitContext(t.Context()) })
		f.Reset()
		mustBlock(t, waiting)
		f.Set()
		f.Set()
		f.Reset()
		mustBe(t, <-waiting, nil)
		if f.IsSet() {
			t.Error("set after Reset")
		}
	})
	inBubble(t, "deadline", func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		mustBe(t, f.WaitContext(ctx), context.DeadlineExceeded)
		f.Set()
		mustBe(t, f.WaitContext(ctx), nil)
	})
}

func TestEurekaHasOneWinner(t *testing.T) {
	for range 50 {
		var e barrier.Eureka[int]
		var winners atomic.Int32
		together(6, func(i int) {
			switch i {
			case 0:
				for !e.Found() {
					runtime.Gosched()
				}
			case 1:
				ctx, cancel := e.Context(t.Context())
				defer cancel()
				_, err := e.Wait(ctx)
				mustBe(t, err, nil)
				<-ctx.Done()
				mustBe(t, context.Cause(ctx), barrier.ErrFound)
			default:
				won := e.Announce(i)
				if won {
					winners.Add(1)
				}
				if v, ok := e.Result(); !ok || (v == i) != won {
					t.Errorf("Announce(%d) = %v, and the result is %d, %v", i, won, v, ok)
				}
			}
		})
		if winners.Load() != 1 {
			t.Fatalf("%d winners", winners.Load())
		}
	}
}

func TestEurekaFindsNothing(t *testing.T) {
	var e barrier.Eureka[string]
	ctx, cancel := e.Context(t.Context())
	cancel()
	_, err := e.Wait(ctx)
	mustBe(t, err, context.Canceled)
	if _, ok := e.Result(); ok || errors.Is(context.Cause(ctx), barrier.ErrFound) {
		t.Error("a result that nobody announced")
	}
}
