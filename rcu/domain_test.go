//go:build !lockkit_explore

package rcu_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/rcu"
)

func expectPanic(t *testing.T, text string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.Contains(got, text) {
			t.Errorf("panic %q, want one that says %q", got, text)
		}
	}()
	f()
}

// expectWait checks that call waits until its context is done.
func expectWait(t *testing.T, call func(context.Context) error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Millisecond)
	defer cancel()
	if err := call(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("got %v, want a wait until the deadline", err)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func TestSynchronizeWaitsForTheOutermostSection(t *testing.T) {
	var d rcu.Domain
	must(t, d.Synchronize(t.Context()))
	outer, inner := d.Enter(), d.Enter()
	expectWait(t, d.Synchronize)
	inner.Exit()
	expectWait(t, d.Synchronize)
	go outer.Exit()
	must(t, d.Synchronize(t.Context()))

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := d.Synchronize(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("with a done context, Synchronize returned %v", err)
	}
}

func TestOverlappingSectionsDoNotStarveSynchronize(t *testing.T) {
	var d rcu.Domain
	var done atomic.Bool
	s := d.Enter()
	go func() {
		defer done.Store(true)
		for range 20 {
			must(t, d.Synchronize(t.Context()))
		}
	}()
	for !done.Load() {
		next := d.Enter()
		s.Exit()
		s = next
		runtime.Gosched()
	}
	s.Exit()
}

func TestSectionsSurviveChangesOfProcs(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var d rcu.Domain
	early := d.Enter()
	runtime.GOMAXPROCS(8)
	late := make([]rcu.Section, 200)
	var wg sync.WaitGroup
	for i := range late {
		wg.Go(func() {
			runtime.Gosched()
			late[i] = d.Enter()
		})
	}
	wg.Go(early.Exit)
	wg.Wait()
	runtime.GOMAXPROCS(1)
	for i := range late[1:] {
		late[1+i].Exit()
	}
	expectWait(t, d.Synchronize)
	late[0].Exit()
	must(t, d.Synchronize(t.Context()))
}

// The field is a plain one, so under -race this also checks what synchronizes before what.
func TestNoReaderSeesAClosedResource(t *testing.T) {
	type resource struct{ closed bool }
	d := rcu.Domain{MaxDeferred: 4}
	var current rcu.Value[*resource]
	current.Store(new(resource))
	var stop atomic.Bool
	var readers, writers sync.WaitGroup
	for range 4 {
		readers.Go(func() {
			for !stop.Load() {
				s := d.Enter()
				r := current.Load()
				if runtime.Gosched(); r.closed {
					t.Error("a reader uses a closed resource")
				}
				s.Exit()
			}
		})
	}
	for range 3 {
		writers.Go(func() {
			for i := range 200 {
				old := current.Swap(new(resource))
				if i%4 != 0 {
					must(t, d.Defer(t.Context(), func() { old.closed = true }))
					continue
				}
				must(t, d.Synchronize(t.Context()))
				old.closed = true
			}
		})
	}
	writers.Wait()
	must(t, d.Flush(t.Context()))
	stop.Store(true)
	readers.Wait()
}

func TestDomainInAndOutOfBubbles(t *testing.T) {
	var d rcu.Domain
	wait := func(t *testing.T) {
		s := d.Enter()
		exited := false
		go func() {
			exited = true
			s.Exit()
		}()
		if must(t, d.Synchronize(t.Context())); !exited {
			t.Error("Synchronize returned early")
		}
	}
	for range 3 {
		synctest.Test(t, wait)
		wait(t)
	}
}

func TestReadingDoesNotAllocate(t *testing.T) {
	var d rcu.Domain
	var v rcu.Value[string]
	allocs := testing.AllocsPerRun(100, func() {
		s := d.Enter()
		defer s.Exit()
		v.Load()
	})
	if allocs != 0 {
		t.Fatalf("%v allocations", allocs)
	}
}

func TestMisuse(t *testing.T) {
	var d rcu.Domain
	s := d.Enter()
	twin := s
	s.Exit()
	expectPanic(t, "not open", s.Exit)
	expectPanic(t, "not open", new(rcu.Section).Exit)
	expectPanic(t, "nil callback", func() { d.TryDefer(nil) })
	expectPanic(t, "negative MaxDeferred", func() { (&rcu.Domain{MaxDeferred: -1}).TryDefer(func() {}) })
	must(t, d.Synchronize(t.Context()))

	twin.Exit()
	expectPanic(t, "exited twice", func() { _ = d.Synchronize(t.Context()) })
}
