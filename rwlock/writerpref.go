package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
)

// WriterPref is the writer-preference lock (Scott, figure 6.2). A reader enters only
// when no writer holds the lock or waits for it, and pauses in proportion to their
// number. Writers back off exponentially and are not ordered. Readers behind a
// writer that gives up enter at once.
//
// Writers never starve. Readers can, behind a stream of writers.
//
// The zero value is unlocked. A WriterPref must not be copied after first use.
type WriterPref struct {
	_       pad.Line
	state   atomics.HiddenInt64 // writers that hold the lock or wait for it, and readers that hold it
	readers park.Cond
	writers park.Word // held by the one writer that is in or next
	drained park.Cond // where that one waits for the readers
	order   order
	_       pad.Line
}

// RLock locks l for reading, waiting while a writer holds it or waits for it.
func (l *WriterPref) RLock() {
	if !l.TryRLock() {
		l.awaitWriters(context.Background())
	}
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *WriterPref) RLockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryRLock() || l.awaitWriters(ctx)) {
		return nil
	}
	return ctx.Err()
}

func (l *WriterPref) awaitWriters(ctx context.Context) bool {
	for spinner := park.SpinFor(park.Brief); !l.readers.Occupied() && spinner.Spin(proportional(uint64(l.state.Load()&writerBits))); {
		if l.TryRLock() {
			return true
		}
	}
	return l.readers.Park(ctx, park.Napping, l.TryRLock)
}

// TryRLock locks l for reading unless a writer holds it or waits for it, and
// reports whether it did.
func (l *WriterPref) TryRLock() bool {
	if !addReader(&l.state) {
		return false
	}
	l.order.beginRead()
	return true
}

// RUnlock releases one read lock. It panics if there is none.
func (l *WriterPref) RUnlock() {
	l.order.endRead()
	s := l.state.Add(-oneReader)
	if s < 0 {
		l.wake(l.state.Add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.WriterPref")
	}
	if s&writerBits != 0 {
		l.wake(s)
	}
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *WriterPref) RLocker() sync.Locker { return park.RLocker(l) }

// Lock locks l for writing, waiting until nobody else holds it.
func (l *WriterPref) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *WriterPref) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	l.state.Add(1)
	if backOff(ctx, &l.writers) {
		// The figure forgets to wait for the readers.
		if l.hasNoReaders() || l.drained.Wait(ctx, park.Napping, l.hasNoReaders) {
			l.order.beginWrite()
			return nil
		}
		l.writers.Release(nil)
	}
	l.wake(l.state.Add(-1))
	return ctx.Err()
}

func (l *WriterPref) hasNoReaders() bool { return uint64(l.state.Load()) < oneReader }

// TryLock locks l for writing if it is free and no writer waits, and reports
// whether it did.
func (l *WriterPref) TryLock() bool {
	if !tryAddWriter(&l.state, &l.writers) {
		return false
	}
	l.order.beginWrite()
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *WriterPref) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.WriterPref")
	l.wake(l.state.Add(-1))
	l.writers.Release(nil)
}

// wake calls those whom state lets in.
func (l *WriterPref) wake(state int64) {
	switch {
	case state&writerBits == 0:
		l.readers.Broadcast()
	case state < oneReader:
		l.drained.Broadcast()
	}
}
