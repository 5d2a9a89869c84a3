package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/wait"
)

// TTAS is the test-and-test-and-set lock (Scott, figure 4.5). Waiters read the
// lock word from their own caches and write it only when it looks free, so they
// leave the holder alone but all rush at each release. A waiter can starve.
//
// The zero value is unlocked. A TTAS must not be copied after first use.
type TTAS struct{ word word }

// Lock locks l, waiting until it is free.
func (l *TTAS) Lock() {
	if l.word.held.Swap(1) != 0 {
		l.lockSlow()
	}
}

//go:noinline
func (l *TTAS) lockSlow() { _ = l.word.acquire(context.Background(), l.spin) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *TTAS) LockContext(ctx context.Context) error { return l.word.acquireContext(ctx, l.spin) }

// TryLock locks l if it is free, and reports whether it did.
func (l *TTAS) TryLock() bool { return l.word.testAndTestAndSet() }

// Unlock unlocks l. It panics if l is not locked.
func (l *TTAS) Unlock() { l.word.release("lockkit: Unlock of unlocked spinlock.TTAS") }

func (l *TTAS) spin() bool {
	for spinner := wait.SpinFor(wait.Brief); !l.word.testAndTestAndSet(); {
		if !spinner.Spin(wait.Poll) {
			return false
		}
	}
	return true
}
