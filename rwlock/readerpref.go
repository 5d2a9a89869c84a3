package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/wait"
)

// ReaderPref is the reader-preference lock (Scott, figure 6.1). A reader waits only
// for a writer that holds the lock, so read locks may be nested. A writer enters
// only when no reader holds the lock or wants it, and backs off exponentially.
//
// Readers never starve. Writers can: behind readers that overlap, or each other.
//
// The zero value is unlocked. A ReaderPref must not be copied after first use.
type ReaderPref struct {
	_       pad.Line
	state   word // writing, and readers that hold the lock or wait for it
	readers wait.Cond
	writers wait.Lobby
	order   order
	_       pad.Line
}

// RLock locks l for reading, waiting while a writer holds it.
func (l *ReaderPref) RLock() {
	if l.state.add(oneReader)&writing != 0 {
		l.awaitWriter(context.Background())
	}
	l.order.beginRead()
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *ReaderPref) RLockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.state.add(oneReader)&writing == 0 || l.awaitWriter(ctx)) {
		l.order.beginRead()
		return nil
	}
	return ctx.Err()
}

// awaitWriter keeps the reader counted, so no second writer can come first.
func (l *ReaderPref) awaitWriter(ctx context.Context) bool {
	if l.readers.Wait(ctx, func() bool { return l.state.load()&writing == 0 }) {
		return true
	}
	l.wake(l.state.sub(oneReader))
	return false
}

// TryRLock locks l for reading unless a writer holds it, and reports whether it did.
func (l *ReaderPref) TryRLock() bool { return addReader(&l.state, &l.order) }

// RUnlock releases one read lock. It panics if there is none.
func (l *ReaderPref) RUnlock() {
	l.order.endRead()
	s := l.state.sub(oneReader)
	if int64(s) < 0 || s&writing != 0 {
		l.wake(l.state.add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.ReaderPref")
	}
	l.wake(s)
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *ReaderPref) RLocker() sync.Locker { return readers.Locker(l) }

// Lock locks l for writing, waiting until nobody holds it and no reader wants it.
func (l *ReaderPref) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *ReaderPref) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || l.TryLock() {
		return err
	}
	return l.writers.Acquire(ctx, func() bool { return backOff(l.TryLock) }, l.free)
}

func (l *ReaderPref) free() bool { return l.state.load() == 0 }

// TryLock locks l for writing if it is free, and reports whether it did.
func (l *ReaderPref) TryLock() bool { return addWriter(&l.state, &l.order) }

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *ReaderPref) Unlock() {
	if l.state.load()&writing == 0 {
		panic("lockkit: Unlock of unlocked rwlock.ReaderPref")
	}
	l.order.endWrite()
	if l.state.sub(writing) == 0 {
		l.writers.Released()
	} else {
		l.readers.Broadcast()
	}
}

// wake calls a writer if a reader has just left the state empty.
func (l *ReaderPref) wake(state uint64) {
	if state == 0 {
		l.writers.Released()
	}
}
