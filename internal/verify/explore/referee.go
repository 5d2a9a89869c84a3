//go:build lockkit_explore

package explore

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A referee acts out the letters of a [Case] and checks the lock's conduct.
type referee struct {
	lock   Locker
	fifo   bool
	ctx    context.Context
	cancel func()
	held   byte // how the lock was taken beforehand, until it is released

	inside atomics.Int32 // readers, or writerInside
	// Each goroutine's Lock call, numbered from 1, while it is known to be waiting.
	waiting [maxScripts]atomics.Int32
	calls   [maxScripts]int32
}

const (
	writerInside = -1000
	maxScripts   = 8
)

func newReferee(l Locker, fifo bool) *referee {
	r := &referee{lock: l, fifo: fifo}
	r.ctx, r.cancel = Context()
	return r
}

func (r *referee) rw() RWLocker { return r.lock.(RWLocker) }

func isReader(action byte) bool { return action >= 'a' }

func (r *referee) begin(held byte) {
	if r.held = held; held != 0 {
		r.acquire(held)
		r.enter(held)
	}
}

func (r *referee) end() {
	if r.held != 0 {
		r.leave(r.held)
	}
	Assert(r.lock.TryLock(), "TryLock fails although everybody has left")
	r.lock.Unlock()
	r.lock.Lock()
	r.lock.Unlock() //nolint:staticcheck // Getting in and out is the check.
}

func (r *referee) do(g int, action byte) {
	switch action {
	case 'x':
		r.cancel()
	case 'U', 'u':
		r.held = 0
		r.leave(action)
	default:
		checkOrder := r.arrive(g, action)
		acquired := r.acquire(action)
		OnWait(nil)
		if acquired {
			sim.Observing(func() {
				r.enter(action)
				checkOrder()
			})
			r.leave(action)
		}
	}
}

func (r *referee) acquire(action byte) bool {
	var err error
	switch action {
	case 'L':
		r.lock.Lock()
	case 'l':
		r.rw().RLock()
	case 'T':
		return r.try(r.lock.TryLock)
	case 't':
		return r.try(r.rw().TryRLock)
	case 'C':
		err = r.lock.LockContext(r.ctx)
	case 'c':
		err = r.rw().RLockContext(r.ctx)
	default:
		panic("explore: unknown letter in a script: " + string(action))
	}
	if err != nil {
		sim.Observing(func() { Assert(r.ctx.Err() != nil, "got %v from a live context", err) })
	}
	return err == nil
}

func (r *referee) try(try func() bool) bool {
	OnWait(func() { Assert(false, "a TryLock waits") })
	return try()
}

// arrive notes who is waiting as g asks for the lock, and returns the check that
// all of those have had their turn. Readers need not wait for readers to enter,
// so only a writer's wait binds them; one that may give up binds nobody.
func (r *referee) arrive(g int, action byte) (checkOrder func()) {
	if !r.fifo {
		return func() {}
	}
	var ahead [maxScripts]int32
	Atomically(func() {
		for i := range ahead {
			ahead[i] = r.waiting[i].Load()
		}
	})
	r.calls[g]++
	switch action {
	case 'L':
		OnWait(func() { r.waiting[g].Store(r.calls[g]) })
	case 'l':
		OnWait(func() { r.waiting[g].Store(-r.calls[g]) })
	}
	return func() {
		r.waiting[g].Store(0)
		for i, call := range ahead {
			if call > 0 || call < 0 && !isReader(action) {
				Assert(r.waiting[i].Load() != call, "FIFO order broken: it overtakes g%d", i+1)
			}
		}
	}
}

func (r *referee) enter(action byte) {
	sim.Note("holds the lock")
	if isReader(action) {
		Assert(r.inside.Add(1) > 0, "two holders at once: a reader joins a writer")
	} else {
		Assert(r.inside.Add(writerInside) == writerInside, "two holders at once")
	}
}

func (r *referee) leave(action byte) {
	if isReader(action) {
		Atomically(func() { r.inside.Add(-1) })
		r.rw().RUnlock()
	} else {
		Atomically(func() { r.inside.Add(-writerInside) })
		r.lock.Unlock()
	}
}
