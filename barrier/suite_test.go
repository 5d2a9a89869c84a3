//go:build !lockkit_explore

package barrier_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/locktest"
)

func TestSuite(t *testing.T) {
	for _, f := range flavors {
		t.Run(f.name, func(t *testing.T) {
			locktest.Barrier(t, func(parties int, action func()) barrier.Barrier {
				return f.build(parties, barrier.WithAction(action))
			})
		})
	}
}

// together runs f for each party and waits for them all.
func together(parties int, f func(party int)) {
	var wg sync.WaitGroup
	for party := range parties {
		wg.Go(func() { f(party) })
	}
	wg.Wait()
}

func mustPanic(t *testing.T, want string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.HasPrefix(got, "lockkit: ") || !strings.Contains(got, want) {
			t.Errorf("panic %q; want lockkit's, with %q", got, want)
		}
	}()
	f()
}

// mustBe fails t unless err is or wraps each target; nil stands for success.
func mustBe(t *testing.T, err error, targets ...error) {
	t.Helper()
	for _, target := range targets {
		if !errors.Is(err, target) {
			t.Errorf("got error %v; want %v", err, target)
		}
	}
}

// async starts f in a bubble, and returns once f has returned or is blocked.
func async(f func() error) <-chan error {
	result := make(chan error, 1)
	go func() { result <- f() }()
	synctest.Wait()
	return result
}

func mustBlock(t *testing.T, result <-chan error) {
	t.Helper()
	if synctest.Wait(); len(result) > 0 {
		t.Fatalf("returned %v; want it to wait", <-result)
	}
}

func inBubble(t *testing.T, name string, f func(*testing.T)) {
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}
