package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/readers"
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
	line    spinlock.Ticket // held by the writer, and for a moment by each reader that had to wait
	readers readers.Count[struct{}]
	_       pad.Line
}

const (
	stripedRUnlockMisuse = "lockkit: RUnlock of unlocked rwlock.Striped"
	stripedEarlierMisuse = stripedRUnlockMisuse + ", noticed by a later writer"
)

// RLock locks l for reading, waiting while a writer holds it or waits for it.
func (l *Striped) RLock() {
	if event := l.readers.Enter(); event != readers.None && !l.entered(event) {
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
func (l *Striped) TryRLock() bool { return l.entered(l.readers.Enter()) }

func (l *Striped) entered(event readers.Event) bool {
	if event == readers.Collided && l.line.TryLock() {
		if !l.readers.Striped() {
			l.readers.Stripe()
		}
		l.line.Unlock()
	}
	return event != readers.Blocked
}

func (l *Striped) queueToRead(ctx context.Context) error {
	if readers.Linger(l.TryRLock) {
		return nil
	}
	if err := l.line.LockContext(ctx); err != nil {
		return err
	}
	l.readers.Enter() // cannot fail: only the holder of the line turns readers away
	l.line.Unlock()
	return nil
}

// RUnlock releases one read lock. If there is none it panics, until readers have
// collided. After that it cannot tell: the next writer that finds the sum negative
// panics instead, without the lock, and leaves l in working order.
func (l *Striped) RUnlock() { l.readers.Leave(stripedRUnlockMisuse) }

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *Striped) RLocker() sync.Locker { return readers.Locker(l) }

// Lock locks l for writing, waiting until nobody else holds it.
func (l *Striped) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Striped) LockContext(ctx context.Context) error {
	if l.line.LockContext(ctx) == nil && (l.readers.Close() || l.claim(l.readers.Drain(ctx, nil))) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did. It can also fail because a reader is trying for l at the same moment.
func (l *Striped) TryLock() bool {
	return l.readers.Census().Readers <= 0 && l.line.TryLock() && (l.readers.Close() || l.claim(l.readers.Census()))
}

func (l *Striped) claim(census readers.Census) bool {
	return l.readers.Claim(census, &l.line, stripedEarlierMisuse)
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *Striped) Unlock() {
	l.readers.Open("lockkit: Unlock of unlocked rwlock.Striped")
	l.line.Unlock()
}
