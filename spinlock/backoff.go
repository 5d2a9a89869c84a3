package spinlock

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/wait"
)

// Backoff is the test-and-set lock with randomized exponential backoff (Scott,
// figure 4.6). While waiters stay away, the last holder takes the lock again
// from its own cache, which makes it fast on short sections. A waiter can starve.
//
// The zero value is unlocked. A Backoff must not be copied after first use.
type Backoff struct{ word word }

// Lock locks l, waiting until it is free.
func (l *Backoff) Lock() {
	if l.word.held.Swap(1) != 0 {
		l.lockSlow()
	}
}

//go:noinline
func (l *Backoff) lockSlow() { _ = l.word.acquire(context.Background(), l.spin) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *Backoff) LockContext(ctx context.Context) error { return l.word.acquireContext(ctx, l.spin) }

// TryLock locks l if it is free, and reports whether it did.
func (l *Backoff) TryLock() bool { return l.word.testAndTestAndSet() }

// Unlock unlocks l. It panics if l is not locked.
func (l *Backoff) Unlock() { l.word.release("lockkit: Unlock of unlocked spinlock.Backoff") }

const (
	firstBackoff   = 2 * time.Microsecond // many times what moving a cache line takes
	longestBackoff = 16 * time.Microsecond
	totalBackoff   = 50 * time.Microsecond
)

func (l *Backoff) spin() bool {
	backoff := wait.Backoff{Delay: firstBackoff, Limit: longestBackoff}
	for spinner := wait.SpinFor(totalBackoff); spinner.Spin(backoff.Next()); {
		if l.word.testAndTestAndSet() {
			return true
		}
	}
	return l.word.testAndTestAndSet()
}
