//go:build !lockkit_explore

package rcu_test

import (
	"context"
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/rcu"
)

// A trail records which callbacks have run, a letter for each.
type trail struct{ letters string }

func (r *trail) add(letter string) func() { return func() { r.letters += letter } }

func (r *trail) expect(t *testing.T, want string) {
	t.Helper()
	if r.letters != want {
		t.Fatalf("callbacks %q have run, want %q", r.letters, want)
	}
}

func TestCallbacksRunInOrderAfterTheirReaders(t *testing.T) {
	var d rcu.Domain
	var ran trail
	must(t, d.Defer(t.Context(), ran.add("a")))
	ran.expect(t, "a")

	s := d.Enter()
	must(t, d.Defer(t.Context(), ran.add("b")))
	must(t, d.Defer(t.Context(), ran.add("c")))
	expectWait(t, d.Flush)
	s.Exit()
	must(t, d.Synchronize(t.Context()))
	ran.expect(t, "a")

	s = d.Enter()
	must(t, d.Defer(t.Context(), ran.add("d")))
	ran.expect(t, "abc")
	go s.Exit()
	must(t, d.Flush(t.Context()))
	ran.expect(t, "abcd")
}

func TestFullBacklog(t *testing.T) {
	d := rcu.Domain{MaxDeferred: 2}
	var ran trail
	s := d.Enter()
	done, cancel := context.WithCancel(t.Context())
	cancel()
	must(t, d.Defer(done, ran.add("a")))
	if !d.TryDefer(ran.add("b")) || d.TryDefer(ran.add("x")) {
		t.Fatal("the bound is not 2")
	}
	expectWait(t, func(ctx context.Context) error { return d.Defer(ctx, ran.add("y")) })
	go s.Exit()
	must(t, d.Defer(t.Context(), ran.add("c")))
	must(t, d.Flush(t.Context()))
	ran.expect(t, "abc")
}

func TestDefaultBound(t *testing.T) {
	var d rcu.Domain
	s := d.Enter()
	defer s.Exit()
	for i := range rcu.DefaultMaxDeferred + 1 {
		if accepted := d.TryDefer(func() {}); accepted != (i < rcu.DefaultMaxDeferred) {
			t.Fatalf("with %d waiting, TryDefer returned %v", i, accepted)
		}
	}
}

func TestBrokenCallbackLosesNoOther(t *testing.T) {
	d := rcu.Domain{MaxDeferred: 3}
	var ran trail
	s := d.Enter()
	for _, f := range []func(){func() { panic("no") }, runtime.Goexit, ran.add("a")} {
		must(t, d.Defer(t.Context(), f))
	}
	s.Exit()
	expectPanic(t, "no", func() { d.TryDefer(ran.add("b")) })
	var wg sync.WaitGroup
	wg.Go(func() { t.Errorf("Flush returned %v past a Goexit", d.Flush(t.Context())) })
	wg.Wait()
	must(t, d.Flush(t.Context()))
	ran.expect(t, "ab")
}

func TestCallbackUsesItsDomain(t *testing.T) {
	var d rcu.Domain
	var ran trail
	must(t, d.Defer(t.Context(), func() {
		s := d.Enter()
		d.TryDefer(ran.add("b"))
		s.Exit()
		must(t, d.Synchronize(t.Context()))
		ran.add("a")()
	}))
	must(t, d.Flush(t.Context()))
	ran.expect(t, "ab")
}

func TestACallbackRunningElsewhereIsWaitedFor(t *testing.T) {
	var d rcu.Domain
	var ran trail
	began, release := make(chan struct{}), make(chan struct{})
	go d.TryDefer(func() {
		close(began)
		<-release
		ran.add("a")()
	})
	<-began
	expectWait(t, d.Flush)
	must(t, d.Defer(t.Context(), ran.add("b")))
	close(release)
	must(t, d.Flush(t.Context()))
	ran.expect(t, "ab")
}
