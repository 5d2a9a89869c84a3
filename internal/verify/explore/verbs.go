//go:build lockkit_explore

package explore

import (
	"context"
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// Parallel runs each function as a goroutine, and waits until each has returned
// or been frozen.
func Parallel(fs ...func()) { sim.Parallel(fs...) }

// Each is [Parallel] for f(0) to f(n-1).
func Each(n int, f func(i int)) {
	fs := make([]func(), n)
	for i := range fs {
		fs[i] = func() { f(i) }
	}
	Parallel(fs...)
}

// Assert fails the execution unless ok.
func Assert(ok bool, format string, args ...any) {
	if !ok {
		sim.Fail(fmt.Sprintf(format, args...))
	}
}

// Await blocks until ready, which may only load atomics.
func Await(ready func() bool) { sim.Await(ready) }

// Atomically runs f, which must not wait, as one step. It is for a test's own
// records: their writes here are no fences, so they hide no missing one.
func Atomically(f func()) {
	sim.Step()
	sim.Observing(f)
}

// OnWait has f run once, within a step, when the caller next pauses, yields or
// parks. Passing nil withdraws it.
func OnWait(f func()) { sim.OnWait(f) }

// Steps returns how many steps the calling goroutine has taken.
func Steps() int { return sim.Steps() }

// SetCores changes GOMAXPROCS, to at most 16.
func SetCores(n int) { sim.SetCores(n) }

// Context returns a context whose cancellation the explorer sees. Its Done
// channel never closes; package wait looks at Err.
func Context() (ctx context.Context, cancel func()) {
	c := &cancellable{Context: context.Background()}
	return c, func() { c.cancelled.Store(true) }
}

type cancellable struct {
	context.Context
	cancelled atomics.Bool
}

var neverClosed = make(chan struct{})

func (c *cancellable) Done() <-chan struct{} { return neverClosed }

func (c *cancellable) Err() error {
	if c.cancelled.Load() {
		return context.Canceled
	}
	return nil
}
