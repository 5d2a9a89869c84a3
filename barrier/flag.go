package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
)

// A Flag lets any number of goroutines wait for an event (Scott, §5.1). Unlike a
// closed channel, it can be set twice, and cleared again. What a goroutine did
// before Set synchronizes before the Wait or IsSet that sees the flag set by it.
//
// The zero value is clear. A Flag must not be copied after first use.
type Flag struct {
	changes  atomics.Uint64 // odd while set; a count, so that no waiter misses a Set
	sleepers park.Cond
}

// Set sets f and releases its waiters.
func (f *Flag) Set() {
	f.changes.Or(1)
	f.sleepers.Broadcast()
}

// IsSet reports whether f is set.
func (f *Flag) IsSet() bool { return f.changes.Load()&1 != 0 }

// Reset clears f. Those who were waiting when it was set are still released.
func (f *Flag) Reset() {
	if old := f.changes.Load(); old&1 != 0 {
		f.changes.CompareAndSwap(old, old+1) // or another Reset has
	}
}

// Wait waits until f is set.
func (f *Flag) Wait() { f.wait(context.Background()) }

// WaitContext waits until f is set, or returns ctx.Err() once ctx is done. If f is
// set already it returns nil, whatever ctx is.
func (f *Flag) WaitContext(ctx context.Context) error {
	if f.wait(ctx) {
		return nil
	}
	return ctx.Err()
}

func (f *Flag) wait(ctx context.Context) bool {
	seen := f.changes.Load()
	return seen&1 != 0 || f.sleepers.Wait(ctx, park.Durable, func() bool { return f.changes.Load() != seen })
}
