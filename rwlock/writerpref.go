package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/wait"
)

// WriterPref is the writer-preference lock (Scott, figure 6.2). A reader enters only
// when no writer holds the lock or waits for it, and pauses in proportion to their
// number. Writers back off exponentially and are not ordered. Readers behind a
// writer that gives up enter at once.
//
// Readers can starve behind a stream of writers, and so can one of the writers.
//
// The zero value is unlocked. A WriterPref must not be copied after first use.
type WriterPref struct {
	_       pad.Line
	state   word // writing, writers that wait, and readers that hold the lock
	readers wait.Cond
	writers wait.Lobby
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
	for spinner := wait.SpinFor(wait.Brief); spinner.Spin(proportional(l.state.load() & writerBits / oneWaitingWriter)); {
		if l.TryRLock() {
			return true
		}
	}
	return l.readers.Park(ctx, l.TryRLock)
}

// TryRLock locks l for reading unless a writer holds it or waits for it, and
// reports whether it did.
func (l *WriterPref) TryRLock() bool { return addReader(&l.state, &l.order) }

// RUnlock releases one read lock. It panics if there is none.
func (l *WriterPref) RUnlock() {
	l.order.endRead()
	s := l.state.sub(oneReader)
	if int64(s) < 0 {
		l.wake(l.state.add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.WriterPref")
	}
	if s&writerBits != 0 {
		l.wake(s)
	}
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *WriterPref) RLocker() sync.Locker { return readers.Locker(l) }

// Lock locks l for writing, waiting until nobody else holds it.
func (l *WriterPref) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *WriterPref) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || l.TryLock() {
		return err
	}
	l.state.add(oneWaitingWriter)
	err := l.writers.Acquire(ctx,
		func() bool { return backOff(l.stopWaiting) },
		func() bool { return unheld(l.state.load()) })
	if err != nil {
		l.wake(l.state.sub(oneWaitingWriter))
	}
	return err
}

// unheld also asks for no readers, which the figure forgets.
func unheld(state uint64) bool { return state&writing == 0 && state < oneReader }

// stopWaiting turns a waiting writer into the holder, if there is none.
func (l *WriterPref) stopWaiting() bool {
	for s := l.state.load(); unheld(s); s = l.state.load() {
		if l.state.compareAndSwap(s, s-oneWaitingWriter+writing) {
			l.order.beginWrite()
			return true
		}
	}
	return false
}

// TryLock locks l for writing if it is free and no writer waits, and reports
// whether it did.
func (l *WriterPref) TryLock() bool { return addWriter(&l.state, &l.order) }

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *WriterPref) Unlock() {
	if l.state.load()&writing == 0 {
		panic("lockkit: Unlock of unlocked rwlock.WriterPref")
	}
	l.order.endWrite()
	l.wake(l.state.sub(writing))
}

// wake calls those whom state lets in.
func (l *WriterPref) wake(state uint64) {
	switch {
	case state&writerBits == 0:
		l.readers.Broadcast()
	case unheld(state):
		l.writers.Released()
	}
}
