package spinlock

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// Backoff is the test-and-set lock with randomized exponential backoff (Scott,
// figure 4.6). While waiters stay away, the last holder takes the lock again
// from its own cache, which makes it fast on short sections.
//
// The zero value is unlocked. A Backoff must not be copied after first use.
type Backoff struct {
	word   word
	delays park.Delays
	_      pad.Line
}

// SetDelays sets the pause after a waiter's first failed attempt, and the longest that
// doubling makes it. Two zeros restore the defaults, 2 µs and 16 µs. A waiter sleeps
// after pauses of 50 µs in all, or three times longest if that is more.
//
// It may be called at any time. Unless 10 ns ≤ first ≤ longest ≤ 1 ms, it returns an
// error and changes nothing.
func (l *Backoff) SetDelays(first, longest time.Duration) error { return l.delays.Set(first, longest) }

// Lock locks l, waiting until it is free.
func (l *Backoff) Lock() {
	if l.word.Held.Swap(1) != 0 {
		l.lockSlow()
	} else if race.Enabled {
		race.Locked(&l.word)
	}
}

//go:noinline
func (l *Backoff) lockSlow() { _ = l.word.contend(context.Background(), l.spin) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *Backoff) LockContext(ctx context.Context) error { return l.word.acquire(ctx, l.spin) }

// TryLock locks l if it is free, and reports whether it did.
func (l *Backoff) TryLock() bool { return l.word.try() }

// Unlock unlocks l. It panics if l is not locked.
func (l *Backoff) Unlock() {
	if race.Enabled {
		l.word.unlocking()
	}
	l.word.Unlock(l.unlockSlow)
}

func (l *Backoff) unlockSlow(released bool) {
	l.word.finishUnlock(released, "lockkit: Unlock of unlocked spinlock.Backoff")
}

func (l *Backoff) spin() bool {
	backoff := l.delays.Or(2*time.Microsecond, 16*time.Microsecond) // many times what moving a cache line takes
	for spinner := backoff.Spinner(); spinner.Spin(backoff.Next()); {
		if l.word.TryLock() {
			return true
		}
	}
	return l.word.TryLock()
}
