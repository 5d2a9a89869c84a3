package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/wait"
)

// TAS is the test-and-set lock (Scott, figure 4.4). Every attempt writes the
// lock word, so waiters slow the holder down; it is the baseline that the others
// improve on. A waiter can starve.
//
// The zero value is unlocked. A TAS must not be copied after first use.
type TAS struct{ word word }

// Lock locks l, waiting until it is free.
func (l *TAS) Lock() {
	if l.word.held.Swap(1) != 0 {
		l.lockSlow()
	}
}

//go:noinline
func (l *TAS) lockSlow() { _ = l.word.acquire(context.Background(), l.spin) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *TAS) LockContext(ctx context.Context) error { return l.word.acquireContext(ctx, l.spin) }

// TryLock locks l if it is free, and reports whether it did.
func (l *TAS) TryLock() bool { return l.word.testAndTestAndSet() }

// Unlock unlocks l. It panics if l is not locked.
func (l *TAS) Unlock() { l.word.release("lockkit: Unlock of unlocked spinlock.TAS") }

func (l *TAS) spin() bool {
	for spinner := wait.SpinFor(wait.Brief / 4); !l.word.testAndSet(); {
		if !spinner.Spin(wait.Poll) {
			return false
		}
	}
	return true
}
