package barrier

import (
	"context"
	"errors"
	"fmt"
)

// ErrBroken is wrapped by every error of a broken barrier or [Phaser].
var ErrBroken = errors.New("lockkit: barrier is broken")

// errGaveUp leaves the context's error out, so that no party takes another's
// deadline for its own.
var (
	errGaveUp = fmt.Errorf("%w: a party gave up", ErrBroken)
	errAction = fmt.Errorf("%w: the action panicked or exited", ErrBroken)
	errReset  = fmt.Errorf("%w: it was reset", ErrBroken)
)

// brokenBy returns the error for Break(cause).
func brokenBy(cause error) error {
	switch {
	case cause == nil:
		return ErrBroken
	case errors.Is(cause, ErrBroken): // passed on from another, perhaps down a long chain
		return cause
	}
	return fmt.Errorf("%w: %w", ErrBroken, cause)
}

// withContext adds to err why ctx is done, if it is.
func withContext(ctx context.Context, err error) error {
	done := ctx.Err()
	if done == nil {
		return err
	}
	if cause := context.Cause(ctx); !errors.Is(done, cause) {
		return fmt.Errorf("%w: %w: %w", err, done, cause)
	}
	return fmt.Errorf("%w: %w", err, done)
}

// callOr calls action, and then unwound if action panics or exits the goroutine.
func callOr(action, unwound func()) {
	returned := false
	defer func() {
		if !returned {
			unwound()
		}
	}()
	action()
	returned = true
}
