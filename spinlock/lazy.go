package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
)

// Lazy is a value that is made on first use, by double-checked locking (Scott,
// §4.4.3). Unlike [sync.OnceValues] it remembers only success, so a failed
// attempt is made again, and its callers can give up.
//
// A Lazy comes from [NewLazy] and must not be copied.
type Lazy[T any] struct {
	ready      atomics.Uint32 // 1 once value is final
	value      T
	err        error // nil, except in attempt's stand-ins
	initialize func(context.Context) (T, error)
	lock       TTAS // held for each attempt
}

// NewLazy returns a Lazy whose value is the first that initialize returns with a
// nil error. Calls of initialize never overlap, and it must not call Get on the
// same Lazy. NewLazy panics if initialize is nil.
func NewLazy[T any](initialize func(context.Context) (T, error)) *Lazy[T] {
	if initialize == nil {
		panic("lockkit: spinlock.NewLazy given a nil function")
	}
	return &Lazy[T]{initialize: initialize}
}

// Get returns the value. Once there is one, Get ignores ctx and writes nothing;
// the call that made it synchronizes before every Get that returns it.
//
// Until then, Get waits for any attempt under way and, if that fails, makes its
// own, on this goroutine and with ctx. It returns the zero T with that attempt's
// error, or with ctx.Err() if ctx is done before the attempt begins. A panic or
// [runtime.Goexit] in an attempt reaches only its caller, and counts as a failure.
func (l *Lazy[T]) Get(ctx context.Context) (T, error) {
	// Returning two results from the slow path would be too much to inline.
	if l.ready.Load() == 0 {
		l = l.attempt(ctx)
	}
	return l.value, l.err
}

// attempt returns l once it is ready, or a stand-in that holds an error.
func (l *Lazy[T]) attempt(ctx context.Context) *Lazy[T] {
	if err := l.lock.LockContext(ctx); err != nil {
		return &Lazy[T]{err: err}
	}
	defer l.lock.Unlock()
	if l.ready.Load() != 0 {
		return l
	}
	if l.initialize == nil {
		panic("lockkit: Get of a spinlock.Lazy that did not come from NewLazy")
	}
	value, err := l.initialize(ctx)
	if err != nil {
		return &Lazy[T]{err: err}
	}
	l.value, l.initialize = value, nil // what the function captured can now be collected
	l.ready.Store(1)
	return l
}
