package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/spinlock"
)

// PhaseFair is the phase-fair ticket lock of Brandenburg and Anderson. Readers and
// writers take turns: a write lets in every reader that it blocked, together, before the
// next. So a reader waits for one writer at most, however many there are.
//
// Writers are served in arrival order, and the first of them holds back new readers, so
// nobody starves. Readers behind a writer that gives up enter at once.
//
// The zero value is unlocked. A PhaseFair must not be copied after first use.
type PhaseFair struct {
	writers spinlock.Ticket

	// The high half counts the readers that have come. The low half is the phase, which is
	// odd while a writer holds the lock or is next. The paper has two bits for it, but here
	// writers that give up can end any number of phases before a reader looks again.
	in        atomics.HiddenUint64
	out       atomics.HiddenUint32 // readers that have left
	awaited   atomics.HiddenUint32 // the value of out that a writer last waited for
	phaseEnds park.Cond
	drained   park.Cond
	order     order
	_         pad.Line
}

func arrivals(in uint64) uint32 { return uint32(in / oneReader) }

// nextPhase returns what to add to in. It keeps a carry out of the high half.
func nextPhase(in uint64) uint64 { return (in+1)&writerBits - in&writerBits }

// RLock locks l for reading, waiting while a writer holds it or is next.
func (l *PhaseFair) RLock() {
	if in := l.in.Add(oneReader); in&writing != 0 {
		l.awaitPhase(context.Background(), uint32(in))
	}
	l.order.beginRead()
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *PhaseFair) RLockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if in := l.in.Add(oneReader); in&writing != 0 && !l.awaitPhase(ctx, uint32(in)) {
		return ctx.Err()
	}
	l.order.beginRead()
	return nil
}

// awaitPhase waits for a writer's phase to end. It returns false if ctx is done first.
func (l *PhaseFair) awaitPhase(ctx context.Context, phase uint32) bool {
	l.phaseEnds.Wait(ctx, park.Napping, func() bool { return uint32(l.in.Load()) != phase })
	// Counting ourselves out would pass for a reader that the writer awaits. So we take
	// our arrival back, which no writer has counted until the phase ends.
	for in := l.in.Load(); uint32(in) == phase; in = l.in.Load() {
		if l.in.CompareAndSwap(in, in-oneReader) {
			return false
		}
	}
	return true
}

// TryRLock locks l for reading unless a writer holds it or is next, and reports
// whether it did.
func (l *PhaseFair) TryRLock() bool {
	for in := l.in.Load(); in&writing == 0; in = l.in.Load() {
		if l.in.CompareAndSwap(in, in+oneReader) {
			l.order.beginRead()
			return true
		}
	}
	return false
}

// RUnlock releases one read lock. It panics if there is none.
func (l *PhaseFair) RUnlock() {
	if l.order.hasWriter() || l.out.Load() == arrivals(l.in.Load()) {
		panic("lockkit: RUnlock of unlocked rwlock.PhaseFair")
	}
	l.order.endRead()
	if l.out.Add(1) == l.awaited.Load() {
		l.drained.Broadcast()
	}
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *PhaseFair) RLocker() sync.Locker { return park.RLocker(l) }

// Lock locks l for writing, waiting for the writers that came earlier and then for one
// group of readers.
func (l *PhaseFair) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *PhaseFair) LockContext(ctx context.Context) error {
	if err := l.writers.LockContext(ctx); err != nil {
		return err
	}
	if readers := arrivals(l.in.Add(1)); l.out.Load() != readers {
		l.awaited.Store(readers)
		if !l.drained.Wait(ctx, park.Napping, func() bool { return l.out.Load() == readers }) {
			l.endPhase()
			return ctx.Err()
		}
	}
	l.order.beginWrite()
	return nil
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did.
func (l *PhaseFair) TryLock() bool {
	in := l.in.Load()
	if in&writing != 0 || l.out.Load() != arrivals(in) || !l.writers.TryLock() {
		return false
	}
	if !l.in.CompareAndSwap(in, in+1) {
		race.Hide(l.writers.Unlock)
		return false
	}
	l.order.beginWrite()
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *PhaseFair) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.PhaseFair")
	l.endPhase()
}

func (l *PhaseFair) endPhase() {
	l.in.Add(nextPhase(l.in.Load()))
	l.phaseEnds.Broadcast()
	race.Hide(l.writers.Unlock)
}
