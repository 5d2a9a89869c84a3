package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/race"
)

// TTAS is the test-and-test-and-set lock (Scott, figure 4.5). Waiters read the
// lock word from their own caches and write it only when it looks free, so they
// leave the holder alone but all rush at each release.
//
// The zero value is unlocked. A TTAS must not be copied after first use.
type TTAS struct{ word word }

// Lock locks l, waiting until it is free.
func (l *TTAS) Lock() {
	if l.word.Held.Swap(1) != 0 {
		l.lockSlow()
	} else if race.Enabled {
		race.Locked(&l.word)
	}
}

//go:noinline
func (l *TTAS) lockSlow() { _ = l.word.contend(context.Background(), l.word.PollBriefly) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *TTAS) LockContext(ctx context.Context) error { return l.word.acquire(ctx, l.word.PollBriefly) }

// TryLock locks l if it is free, and reports whether it did.
func (l *TTAS) TryLock() bool { return l.word.try() }

// Unlock unlocks l. It panics if l is not locked.
func (l *TTAS) Unlock() {
	if race.Enabled {
		l.word.unlocking()
	}
	l.word.Unlock(l.unlockSlow)
}

func (l *TTAS) unlockSlow(released bool) {
	l.word.finishUnlock(released, "lockkit: Unlock of unlocked spinlock.TTAS")
}
