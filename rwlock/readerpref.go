package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
)

// ReaderPref is the reader-preference lock (Scott, figure 6.1). A reader waits only
// for a writer that holds the lock, so read locks may be nested. A writer enters
// only when no reader holds the lock or wants it, and backs off exponentially.
//
// Readers never starve. Writers can, behind readers that overlap.
//
// The zero value is unlocked. A ReaderPref must not be copied after first use.
type ReaderPref struct {
	_       pad.Line
	state   atomics.HiddenInt64 // writing, and readers that hold the lock or wait for it
	readers park.Cond
	writers park.Word // held by the one writer that may set writing
	drained park.Cond // where that one waits for the readers
	order   order
	_       pad.Line
}

// RLock locks l for reading, waiting while a writer holds it.
func (l *ReaderPref) RLock() {
	if l.state.Add(oneReader)&writing != 0 {
		l.awaitWriter(context.Background())
	}
	l.order.beginRead()
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *ReaderPref) RLockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.state.Add(oneReader)&writing == 0 || l.awaitWriter(ctx)) {
		l.order.beginRead()
		return nil
	}
	return ctx.Err()
}

// awaitWriter keeps the reader counted, so no second writer can come first.
func (l *ReaderPref) awaitWriter(ctx context.Context) bool {
	if l.readers.Wait(ctx, park.Napping, func() bool { return l.state.Load()&writing == 0 }) {
		return true
	}
	l.wake(l.state.Add(-oneReader))
	return false
}

// TryRLock locks l for reading unless a writer holds it, and reports whether it did.
func (l *ReaderPref) TryRLock() bool {
	if !addReader(&l.state) {
		return false
	}
	l.order.beginRead()
	return true
}

// RUnlock releases one read lock. It panics if there is none.
func (l *ReaderPref) RUnlock() {
	l.order.endRead()
	s := l.state.Add(-oneReader)
	if s < 0 || s&writing != 0 {
		l.wake(l.state.Add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.ReaderPref")
	}
	l.wake(s)
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *ReaderPref) RLocker() sync.Locker { return park.RLocker(l) }

// Lock locks l for writing, waiting until nobody holds it and no reader wants it.
func (l *ReaderPref) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *ReaderPref) LockContext(ctx context.Context) error {
	if ctx.Err() != nil || !backOff(ctx, &l.writers) {
		return ctx.Err()
	}
	if !addWriter(&l.state) && !l.drained.Wait(ctx, park.Napping, func() bool { return addWriter(&l.state) }) {
		l.writers.Release(nil)
		return ctx.Err()
	}
	l.order.beginWrite()
	return nil
}

// TryLock locks l for writing if it is free, and reports whether it did.
func (l *ReaderPref) TryLock() bool {
	if !tryAddWriter(&l.state, &l.writers) {
		return false
	}
	l.order.beginWrite()
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *ReaderPref) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.ReaderPref")
	l.state.Add(-writing)
	l.readers.Broadcast()
	l.writers.Release(nil)
}

// wake calls the writer if a reader has just left the state empty.
func (l *ReaderPref) wake(state int64) {
	if state == 0 {
		l.drained.Broadcast()
	}
}
