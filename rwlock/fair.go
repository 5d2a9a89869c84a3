package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
)

// Fair is the ticket lock for readers and writers (Scott, figure 6.3). It counts
// requests and completions of each kind. A reader waits until the writers that
// asked before it have finished, and a writer until everybody before it has.
//
// It grants in arrival order, neighbouring readers together, so nobody starves.
// Waits that were given up count towards the limit of 2³¹-1 until their turn has
// passed, though they take no memory.
//
// The zero value is unlocked. A Fair must not be copied after first use.
type Fair struct {
	_           pad.Line
	requests    atomics.HiddenUint64
	completions atomics.HiddenUint64 // equals requests when the lock is free
	order       order
	sleepers    park.TicketQueue
	_           pad.Line
}

// Each of Fair's words counts writers in its low half and readers in its high half.
// A carry between the halves is harmless: it happens at the same request in both
// words, and the high half is only ever compared as part of the whole.
const (
	writeRequest = 1
	readRequest  = 1 << 32
)

// writersAhead is negative once tickets behind t have been skipped.
func writersAhead(t park.Ticket, completions uint64) int32 { return int32(t.Before - completions) }

func due(t park.Ticket, completions uint64) bool {
	if t.After-t.Before == writeRequest {
		return completions == t.Before
	}
	return writersAhead(t, completions) <= 0
}

// RLock locks l for reading, waiting for the writers that came earlier.
func (l *Fair) RLock() { _ = l.RLockContext(context.Background()) }

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Fair) RLockContext(ctx context.Context) error {
	if ctx.Err() != nil || !l.request(ctx, readRequest) {
		return ctx.Err()
	}
	l.order.beginRead()
	return nil
}

// TryRLock locks l for reading unless a writer holds it or waits for it, and
// reports whether it did.
func (l *Fair) TryRLock() bool {
	for r := l.requests.Load(); int32(r-l.completions.Load()) <= 0; r = l.requests.Load() {
		if l.requests.CompareAndSwap(r, r+readRequest) {
			l.order.beginRead()
			return true
		}
	}
	return false
}

// RUnlock releases one read lock. It panics if there is none.
func (l *Fair) RUnlock() {
	if l.order.hasWriter() || l.completions.Load() == l.requests.Load() {
		panic("lockkit: RUnlock of unlocked rwlock.Fair")
	}
	l.order.endRead()
	l.complete(readRequest)
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *Fair) RLocker() sync.Locker { return park.RLocker(l) }

// Lock locks l for writing, waiting for everybody who came earlier.
func (l *Fair) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Fair) LockContext(ctx context.Context) error {
	if ctx.Err() != nil || !l.request(ctx, writeRequest) {
		return ctx.Err()
	}
	l.order.beginWrite()
	return nil
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did.
func (l *Fair) TryLock() bool {
	c := l.completions.Load()
	if l.requests.Load() != c || !l.requests.CompareAndSwap(c, c+writeRequest) {
		return false
	}
	l.order.beginWrite()
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *Fair) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.Fair")
	l.complete(writeRequest)
}

// request draws a ticket and waits for its turn. It returns false if ctx is done first.
func (l *Fair) request(ctx context.Context, kind uint64) bool {
	after := l.requests.Add(kind)
	t := park.Ticket{Before: after - kind, After: after}
	if due(t, l.completions.Load()) {
		return true
	}
	for spinner := l.sleepers.Spinner(); ; {
		c := l.completions.Load()
		if due(t, c) {
			return true
		}
		if !spinner.Spin(proportional(uint64(writersAhead(t, c)))) {
			return l.sleepers.Park(ctx, t, (*turns)(l))
		}
	}
}

func (l *Fair) complete(kind uint64) {
	l.completions.Add(kind)
	if l.sleepers.Occupied() {
		l.sleepers.Wake((*turns)(l))
	}
}

// turns is a Fair as its sleepers see it.
type turns Fair

// Due lets an abandoned run go as a reader would, even if it has writers in it.
// Any sooner, and an earlier writer would take its completions for those it awaits.
func (l *turns) Due(t park.Ticket, abandoned bool) bool {
	if abandoned {
		return writersAhead(t, l.completions.Load()) <= 0
	}
	return due(t, l.completions.Load())
}

func (l *turns) Skip(run park.Ticket) { l.completions.Add(run.After - run.Before) }
