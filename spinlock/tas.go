package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// TAS is the test-and-set lock (Scott, figure 4.4). Every attempt writes the
// lock word, so waiters slow the holder down; it is the baseline that the others
// improve on.
//
// The zero value is unlocked. A TAS must not be copied after first use.
type TAS struct{ word word }

// Lock locks l, waiting until it is free.
func (l *TAS) Lock() {
	if l.word.Held.Swap(1) != 0 {
		l.lockSlow()
	} else if race.Enabled {
		race.Locked(&l.word)
	}
}

//go:noinline
func (l *TAS) lockSlow() { _ = l.word.contend(context.Background(), l.spin) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *TAS) LockContext(ctx context.Context) error { return l.word.acquire(ctx, l.spin) }

// TryLock locks l if it is free, and reports whether it did.
func (l *TAS) TryLock() bool { return l.word.try() }

// Unlock unlocks l. It panics if l is not locked.
func (l *TAS) Unlock() {
	if race.Enabled {
		l.word.unlocking()
	}
	l.word.Unlock(l.unlockSlow)
}

func (l *TAS) unlockSlow(released bool) {
	l.word.finishUnlock(released, "lockkit: Unlock of unlocked spinlock.TAS")
}

func (l *TAS) spin() bool {
	for spinner := park.SpinFor(park.Brief / 4); !l.word.testAndSet(); {
		if !spinner.Spin(park.Poll) {
			return false
		}
	}
	return true
}
