//go:build !lockkit_explore

package spinlock_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/spinlock"
)

var errAttempt = errors.New("the attempt failed")

func TestLazyRemembersOnlySuccess(t *testing.T) {
	type key struct{}
	attempts := 0
	lazy := spinlock.NewLazy(func(ctx context.Context) (string, error) {
		if attempts++; attempts == 1 {
			return "half made", errAttempt
		}
		return ctx.Value(key{}).(string), nil
	})
	expect := func(ctx context.Context, want string, wantErr error, wantAttempts int) {
		t.Helper()
		if got, err := lazy.Get(ctx); got != want || !errors.Is(err, wantErr) || attempts != wantAttempts {
			t.Fatalf("got %q, %v after %d attempts; want %q, %v after %d", got, err, attempts, want, wantErr, wantAttempts)
		}
	}
	done := doneContext()
	expect(done, "", context.Canceled, 0)
	expect(t.Context(), "", errAttempt, 1)
	expect(context.WithValue(t.Context(), key{}, "second"), "second", nil, 2)
	expect(context.WithValue(t.Context(), key{}, "third"), "second", nil, 2)
	expect(done, "second", nil, 2)
	if allocs := testing.AllocsPerRun(10, func() { _, _ = lazy.Get(done) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func TestLazyFailureStrandsNobody(t *testing.T) {
	for name, fail := range map[string]func(){
		"error":  func() {},
		"panic":  func() { panic(errAttempt) },
		"Goexit": runtime.Goexit,
	} {
		t.Run(name, func(t *testing.T) {
			began, release := make(chan struct{}), make(chan struct{})
			attempts := 0
			lazy := spinlock.NewLazy(func(context.Context) (int, error) {
				if attempts++; attempts > 1 {
					return attempts, nil
				}
				close(began)
				<-release
				fail()
				return 0, errAttempt
			})
			var wg sync.WaitGroup
			wg.Go(func() {
				defer func() {
					if r := recover(); (r != nil) != (name == "panic") {
						t.Errorf("the first caller recovered %v", r)
					}
				}()
				_, _ = lazy.Get(t.Context())
			})
			<-began
			for range 20 {
				wg.Go(func() {
					if n, err := lazy.Get(t.Context()); n != 2 || err != nil {
						t.Errorf("a waiter got %d, %v; want the second attempt's value", n, err)
					}
				})
			}

			ctx, cancel := context.WithCancel(t.Context())
			go cancel()
			if _, err := lazy.Get(ctx); !errors.Is(err, context.Canceled) {
				t.Errorf("a waiter that gave up got %v", err)
			}
			close(release)
			wg.Wait()
		})
	}
}

func TestLazyMisuse(t *testing.T) {
	expectPanic(t, "nil function", func() { spinlock.NewLazy[int](nil) })
	expectPanic(t, "did not come from NewLazy", func() { _, _ = new(spinlock.Lazy[int]).Get(t.Context()) })
}
