package barrier

import (
	"context"
	"errors"
)

// ErrFound is the [context.Cause] of a context that a [Eureka] has cancelled.
var ErrFound = errors.New("lockkit: the search has its result")

// A Eureka ends a parallel search (Scott, §5.3.3): where a barrier waits for all,
// it waits for any. The first goroutine to announce a value wins. The others stop
// by polling [Eureka.Found], which is one load, or through [Eureka.Context]. The
// winning Announce synchronizes before any call that sees it.
//
// The zero value has no result yet. A Eureka serves one search, and must not be
// copied after first use.
type Eureka[T any] struct {
	found Flag
	value T // written once, before found is set

	guard    guard
	contexts map[*context.CancelCauseFunc]struct{} // those to cancel
}

// Announce makes v the result unless there is one, and reports whether it did.
// Either way, there is a result when it returns.
func (e *Eureka[T]) Announce(v T) bool {
	e.guard.Lock()
	if e.found.IsSet() {
		e.guard.Unlock()
		return false
	}
	e.value = v
	e.found.Set()
	contexts := e.contexts
	e.contexts = nil
	e.guard.Unlock()
	for cancel := range contexts {
		(*cancel)(ErrFound)
	}
	return true
}

// Found reports whether there is a result.
func (e *Eureka[T]) Found() bool { return e.found.IsSet() }

// Result returns the result, and whether there is one.
func (e *Eureka[T]) Result() (v T, ok bool) {
	if !e.found.IsSet() {
		return v, false
	}
	return e.value, true
}

// Wait waits for the result, or returns ctx.Err() if ctx is done and there is none.
// A search that may find nothing should wait for its goroutines instead, and then
// call [Eureka.Result].
func (e *Eureka[T]) Wait(ctx context.Context) (T, error) {
	// The announcement itself may be what cancels ctx, so look again regardless.
	e.found.wait(ctx)
	v, ok := e.Result()
	if !ok {
		return v, ctx.Err()
	}
	return v, nil
}

// Context returns a child of parent that is cancelled, with the cause [ErrFound],
// once there is a result. Call cancel when the search is over, to release it.
func (e *Eureka[T]) Context(parent context.Context) (ctx context.Context, cancel context.CancelFunc) {
	ctx, stop := context.WithCancelCause(parent)
	e.guard.Lock()
	if e.found.IsSet() {
		stop(ErrFound)
	} else {
		if e.contexts == nil {
			e.contexts = make(map[*context.CancelCauseFunc]struct{})
		}
		e.contexts[&stop] = struct{}{}
	}
	e.guard.Unlock()
	return ctx, func() {
		e.guard.Lock()
		delete(e.contexts, &stop)
		e.guard.Unlock()
		stop(nil)
	}
}
