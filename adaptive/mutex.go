package adaptive

import (
	"context"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// A Mutex replaces a [sync.Mutex]. The zero value is unlocked. It must not be
// copied after first use, any goroutine may unlock it, and each Unlock
// synchronizes before the next acquisition.
//
// While contended it measures itself, and its waiters spin, take turns or sleep as
// [Choose] advises. Like sync.Mutex it lets a running goroutine overtake sleeping
// ones, and passes straight to a waiter that has been overtaken for about a
// millisecond, so none starves.
//
// It is 8 bytes of plain data, which may lie outside the heap or go to C, and when
// idle it equals its zero value. The mutex profile, the mutex wait metric and
// goroutine dumps see its waiters; one with a context reaches only the block profile.
// Its last user may overwrite it at once, but unmap it only when every Unlock has returned.
//
// Unlike sync.Mutex it has LockContext and Stats, and answers an Unlock of a free
// lock with a panic that can be recovered and leaves the lock intact.
type Mutex struct {
	check tracker
	word  park.Word
}

// Lock locks m, waiting until it is free.
func (m *Mutex) Lock() {
	if !m.word.Held.CompareAndSwap(0, 1) {
		m.lockSlow()
	}
	if race.Enabled {
		race.AcquireWriting(m)
	}
	if checking {
		m.check.Acquired(exclusiveMode, "")
	}
}

// Inlined, lockSlow would keep Lock from being inlined.
//
//go:noinline
func (m *Mutex) lockSlow() {
	m.check.Waiting(exclusiveMode, "")
	contend(context.Background(), &m.word, mutexKind)
}

// LockContext locks m, or returns ctx.Err() without the lock once ctx is done.
func (m *Mutex) LockContext(ctx context.Context) error {
	if checking {
		return m.check.AcquireContext(ctx, exclusiveMode, "", m.lockContext)
	}
	return m.lockContext(ctx)
}

func (m *Mutex) lockContext(ctx context.Context) error {
	if ctx.Err() != nil || !m.word.Held.CompareAndSwap(0, 1) && !contend(ctx, &m.word, mutexKind) {
		return ctx.Err()
	}
	race.AcquireWriting(m)
	return nil
}

// TryLock locks m if it is free, and reports whether it did.
func (m *Mutex) TryLock() bool {
	locked := m.word.TryLock()
	if race.Enabled && locked {
		race.AcquireWriting(m)
	}
	if checking && locked {
		m.check.Tried(exclusiveMode, "")
	}
	return locked
}

// Unlock unlocks m. It panics if m is not locked, but two calls that race to undo
// one Lock may both return.
func (m *Mutex) Unlock() {
	if checking {
		m.check.Releasing(exclusiveMode)
	}
	if race.Enabled {
		race.Unlocking(m)
	}
	m.word.Unlock(func(released bool) { m.unlockSlow(released) })
}

func (m *Mutex) unlockSlow(released bool) {
	if released {
		if m.word.Released() {
			m.word.LimitTurn()
		}
		return
	}
	if m.word.Held.Load() == 0 {
		panic("lockkit: Unlock of unlocked adaptive.Mutex")
	}
	if m.word.Flags().Load()&park.Timed != 0 {
		endHold(&m.word)
	}
	m.word.Release(nil)
}

// AssertHeld panics if m is free. With the build tag lockkit_check it also panics if
// another goroutine took it.
func (m *Mutex) AssertHeld() {
	if m.word.Held.Load() == 0 {
		panic("lockkit: AssertHeld of unlocked adaptive.Mutex")
	}
	if checking && !m.check.HeldByCaller(exclusiveMode) {
		panic("lockkit: AssertHeld of adaptive.Mutex that another goroutine locked")
	}
}
