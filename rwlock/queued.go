package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/wait"
)

// Queued is the fair queue lock for readers and writers of Mellor-Crummey and Scott
// (Scott, figures 6.4 and 6.5). Each waiter watches a node of its own. A reader that
// gets in lets in the reader behind it, and the last reader out lets in the writer
// at the head of the queue.
//
// It grants in arrival order, neighbouring readers together, so nobody starves.
//
// The zero value is unlocked. A Queued must not be copied after first use.
type Queued struct {
	// RUnlock has no node to pass, so a reader does the queue's half of the
	// figure's release as soon as it is in, and only its count stays. One that
	// finds the queue empty would join and leave at once, and so skips it.
	_          pad.Line
	queue      queue
	state      word // readers that hold the lock, and writerIsNext
	nextWriter atomics.Pointer[node]
	holder     *node // the writer's node while it holds the lock
	order      order
	_          pad.Line
	own        node // for a writer that finds the queue empty
}

// writerIsNext says that nextWriter waits for the readers to leave. Whoever clears
// it decides that writer's fate. The figure clears the pointer instead, which a
// slow reader could do to a later use of the same node.
const writerIsNext = 1

// RLock locks l for reading, waiting for the writers that came earlier.
func (l *Queued) RLock() {
	if !l.TryRLock() {
		l.queueToRead(context.Background())
	}
}

// RLockContext locks l for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Queued) RLockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryRLock() || l.queueToRead(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryRLock locks l for reading if no writer holds it and nobody waits, and reports
// whether it did.
func (l *Queued) TryRLock() bool {
	if !race.IsNil(&l.queue.tail) {
		return false
	}
	// A writer joins the queue and then reads the count. One of us sees the other.
	l.state.add(oneReader)
	if !race.IsNil(&l.queue.tail) {
		l.admitWriter(l.state.sub(oneReader))
		return false
	}
	l.order.beginRead()
	return true
}

func (l *Queued) queueToRead(ctx context.Context) bool {
	n := nodes.Get()
	n.writer = false
	if first, spin := l.queue.join(n); first {
		l.state.add(oneReader)
	} else if !n.await(ctx, spin) {
		if l.queue.leave(n) {
			return false
		}
		n.await(context.Background(), true) // picked meanwhile: the signal is on its way
	}
	l.passOn(n)
	l.order.beginRead()
	return true
}

// RUnlock releases one read lock. It panics if there is none.
func (l *Queued) RUnlock() {
	l.order.endRead()
	s := l.state.sub(oneReader)
	if int64(s) < 0 {
		l.admitWriter(l.state.add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.Queued")
	}
	l.admitWriter(s)
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *Queued) RLocker() sync.Locker { return readers.Locker(l) }

// Lock locks l for writing, waiting for everybody who came earlier.
func (l *Queued) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Queued) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	n, first, spin := &l.own, true, true
	if !l.queue.tail.CompareAndSwap(nil, n) {
		n = nodes.Get()
		n.writer = true
		first, spin = l.queue.join(n)
	}
	if !first || l.state.load() != 0 {
		if first {
			l.makeNext(n)
		}
		if !n.await(ctx, spin) && (!first && l.queue.leave(n) || l.resign(n)) {
			return ctx.Err()
		}
	}
	l.beginWrite(n)
	return nil
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did. It can also fail because a reader is trying for l at the same moment.
func (l *Queued) TryLock() bool {
	if l.state.load() != 0 || !race.IsNil(&l.queue.tail) || !l.queue.tail.CompareAndSwap(nil, &l.own) {
		return false
	}
	if l.state.load() != 0 {
		l.passOn(&l.own)
		return false
	}
	l.beginWrite(&l.own)
	return true
}

func (l *Queued) beginWrite(n *node) {
	l.order.beginWrite()
	l.holder = n
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *Queued) Unlock() {
	n := l.holder
	if n == nil {
		panic("lockkit: Unlock of unlocked rwlock.Queued")
	}
	l.holder = nil
	l.order.endWrite()
	l.passOn(n)
}

// passOn takes n off the head of the queue, and starts its successor on its way.
func (l *Queued) passOn(n *node) {
	next := l.queue.pickSuccessor(n)
	if n != &l.own {
		n.recycle()
	}
	switch {
	case next == nil:
	case next.writer:
		l.makeNext(next)
	default:
		l.state.add(oneReader) // first, so that the count never touches zero early
		next.granted.Set()
	}
}

// makeNext has the writer at the head of the queue let in when no reader is left.
func (l *Queued) makeNext(n *node) {
	l.nextWriter.Store(n)
	l.admitWriter(l.state.add(writerIsNext))
}

// admitWriter must see each new state that may have no readers.
func (l *Queued) admitWriter(state uint64) {
	if state == writerIsNext && l.state.compareAndSwap(writerIsNext, 0) {
		l.nextWriter.Load().granted.Set()
	}
}

// resign takes the writer at the head out of the queue, unless it has been granted
// the lock after all.
func (l *Queued) resign(n *node) bool {
	for spinner := wait.SpinFor(wait.Brief); !n.granted.IsSet(); spinner.Relax() {
		// Without the flag, somebody is about to raise it or to set the signal.
		if s := l.state.load(); s&writerIsNext != 0 && l.state.compareAndSwap(s, s-writerIsNext) {
			l.passOn(n)
			return true
		}
	}
	n.granted.Reset()
	return false
}
