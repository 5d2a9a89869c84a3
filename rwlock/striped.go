package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/spinlock"
)

// Striped gives each processor a reader count on a cache line of its own, so readers
// on different cores share no line that is written. A writer turns new readers away
// and waits for the counts to add up to zero, which costs a visit to each.
//
// Writers, and the readers that they turned away, are served in arrival order, so
// nobody starves. Readers behind a writer that gives up enter at once.
//
// The counts are allocated when two readers first collide, one for each of
// GOMAXPROCS at that time, and kept. Processors added later share them.
//
// The zero value is unlocked. A Striped must not be copied after first use.
type Striped struct {
	// Held by the writer, and for a moment by each reader that had to wait. So only its
	// holder closes the gate, and nobody sleeps on that.
	line spinlock.Ticket

	// Only the sum of central and the stripes means anything, since a reader may leave on
	// another processor. Adding them up is not atomic, but behind a closed gate it can only
	// err upwards: a reader that is turned away takes its count back from where it put it.
	closed  atomics.HiddenBool
	stalled atomics.HiddenBool // a reader has lingered in vain since the gate closed
	stripes atomics.HiddenPointer[[]pad.Cell[atomics.HiddenInt32]]
	central atomics.HiddenInt32 // never negative, but for a moment after a bad RUnlock
	drained park.Cond
	order   order
	_       pad.Line
}

const stripedMisuse = "lockkit: RUnlock of unlocked rwlock.Striped"

// RLock locks l for reading, waiting while a writer holds it or waits for it.
func (l *Striped) RLock() {
	if !l.TryRLock() {
		_ = l.queueToRead(context.Background())
	}
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Striped) RLockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || l.TryRLock() {
		return err
	}
	return l.queueToRead(ctx)
}

// TryRLock locks l for reading unless a writer holds it or waits for it, and
// reports whether it did. A TryLock at the same moment counts as such a writer,
// even if it fails.
func (l *Striped) TryRLock() bool {
	if l.closed.Load() {
		return false
	}
	count := l.counter()
	before := count.Load()
	after := count.Add(1)
	if l.closed.Load() {
		count.Add(-1)
		l.drained.Broadcast()
		return false
	}
	if after != before+1 && l.stripes.Load() == nil {
		l.stripe()
	}
	l.order.beginRead()
	return true
}

// counter returns the count for the caller's processor.
//
//go:norace
func (l *Striped) counter() *atomics.HiddenInt32 {
	stripes := l.stripes.Load()
	if stripes == nil {
		return &l.central
	}
	proc := rt.Pin()
	rt.Unpin()
	if proc >= len(*stripes) {
		proc %= len(*stripes)
	}
	return &(*stripes)[proc].V
}

//go:norace
func (l *Striped) stripe() {
	n := rt.Procs()
	stripes := make([]pad.Cell[atomics.HiddenInt32], n+1)[:n] // the spare one is padding
	l.stripes.CompareAndSwap(nil, &stripes)
}

// readers is never too low if the gate is closed, and is then negative only after a bad RUnlock.
//
//go:norace
func (l *Striped) readers() int32 {
	sum := l.central.Load()
	if sum < 0 {
		return 1 // that RUnlock has noticed, and is putting it right
	}
	if stripes := l.stripes.Load(); stripes != nil {
		for i := range *stripes {
			sum += (*stripes)[i].V.Load()
		}
	}
	return sum
}

// linger polls ready for a moment. It keeps the processor from other goroutines, since
// sleeping through a short section would make all of them queue up behind the sleeper.
func linger(ready func() bool) bool {
	for spinner := park.SpinFor(park.Brief); !ready(); {
		if rt.CoresHint() == 1 || !spinner.Insist(2*park.Poll) {
			return false
		}
	}
	return true
}

func (l *Striped) queueToRead(ctx context.Context) error {
	if !l.stalled.Load() {
		if linger(l.TryRLock) {
			return nil
		}
		l.stalled.Store(true)
	}
	if err := l.line.LockContext(ctx); err != nil {
		return err
	}
	l.TryRLock() // cannot fail
	l.leaveLine()
	return nil
}

func (l *Striped) leaveLine() {
	if l.stalled.Load() {
		l.stalled.Store(false)
	}
	race.Hide(l.line.Unlock)
}

// RUnlock releases one read lock. If there is none it panics, until readers have
// collided. After that it cannot tell: the next writer that finds the sum negative
// panics instead, without the lock, and leaves l in working order.
func (l *Striped) RUnlock() {
	l.order.endRead()
	count := l.counter()
	if count.Add(-1) < 0 && count == &l.central {
		count.Add(1)
		l.drained.Broadcast()
		panic(stripedMisuse)
	}
	l.drained.Broadcast()
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *Striped) RLocker() sync.Locker { return park.RLocker(l) }

// Lock locks l for writing, waiting until nobody else holds it.
func (l *Striped) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Striped) LockContext(ctx context.Context) error {
	if err := l.line.LockContext(ctx); err != nil {
		return err
	}
	l.closed.Store(true)
	var readers int32
	empty := func() bool {
		readers = l.readers()
		return readers <= 0
	}
	if !linger(empty) {
		l.drained.Park(ctx, park.Napping, empty)
	}
	if !l.claim(readers) {
		return ctx.Err()
	}
	return nil
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did. It can also fail because a reader is trying for l at the same moment.
func (l *Striped) TryLock() bool {
	if l.readers() > 0 || !l.line.TryLock() {
		return false
	}
	l.closed.Store(true)
	return l.claim(l.readers())
}

// claim takes the write lock if it found no readers behind the closed gate, and
// otherwise opens that again.
func (l *Striped) claim(readers int32) bool {
	switch {
	case readers > 0:
		l.open()
		return false
	case readers < 0:
		l.counter().Add(-readers)
		l.open()
		panic(stripedMisuse + ", noticed by a later writer")
	}
	l.order.beginWrite()
	return true
}

func (l *Striped) open() {
	l.closed.Store(false)
	l.leaveLine()
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *Striped) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.Striped")
	l.open()
}
