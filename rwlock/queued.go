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
	// figure's release as soon as it is in, and only its count stays.
	//
	// Whoever finds the lock open and the queue empty needs no node. That keeps the
	// Try methods out of the queue, which nobody can leave without waiting.
	_          pad.Line
	queue      queue
	state      word                  // readers, writerIsNext, and writing for a writer without a node
	nextWriter atomics.Pointer[node] // cleared after use, or it would keep unlinked nodes alive
	bypassEnds wait.Cond             // where the head, if a reader, waits for such a writer
	holder     *node                 // the node of a writer that holds the lock
	order      order
	_          pad.Line
}

// writerIsNext says that nextWriter waits for the holders to leave. Whoever clears
// it decides that writer's fate. The figure clears the pointer instead, which a
// slow reader could do to a later use of the same node.
const writerIsNext = 1 << 1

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
// whether it did. Readers that a writer has blocked count as waiting until they are
// in, and a TryLock at the same moment can make it fail too.
func (l *Queued) TryRLock() bool {
	if l.state.load()&writing != 0 || !race.IsNil(&l.queue.tail) {
		return false
	}
	// A writer joins the queue and then reads the count. One of us sees the other.
	if l.state.add(oneReader)&writing != 0 || !race.IsNil(&l.queue.tail) {
		l.admitWriter(l.state.sub(oneReader))
		return false
	}
	l.order.beginRead()
	return true
}

func (l *Queued) queueToRead(ctx context.Context) bool {
	n := nodes.Get()
	n.writer = false
	if l.queue.join(n) {
		l.state.add(oneReader)
	} else if !l.queue.await(ctx, n) {
		if l.queue.leave(n) {
			return false
		}
		l.queue.await(context.Background(), n) // picked meanwhile: the signal is on its way
	}
	entered := l.bypassEnds.Wait(ctx, func() bool { return l.state.load()&writing == 0 })
	if entered {
		l.order.beginRead()
	} else {
		l.state.sub(oneReader) // no writer is next while we are the head
	}
	l.passOn(n)
	return entered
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
func (l *Queued) Lock() {
	if !l.TryLock() {
		l.queueToWrite(context.Background())
	}
}

// LockContext locks l for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Queued) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryLock() || l.queueToWrite(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l for writing if it is free and nobody waits, and reports whether
// it did. It can also fail because another goroutine is trying for l at that moment.
func (l *Queued) TryLock() bool {
	if l.state.load() != 0 || !race.IsNil(&l.queue.tail) || !l.state.compareAndSwap(0, writing) {
		return false
	}
	if !race.IsNil(&l.queue.tail) {
		l.endBypass()
		return false
	}
	l.order.beginWrite()
	return true
}

func (l *Queued) endBypass() {
	l.admitWriter(l.state.sub(writing))
	l.bypassEnds.Broadcast()
}

func (l *Queued) queueToWrite(ctx context.Context) bool {
	n := nodes.Get()
	n.writer = true
	first := l.queue.join(n)
	if first {
		l.makeNext(n)
	}
	if !l.queue.await(ctx, n) && (!first && l.queue.leave(n) || l.resign(n)) {
		return false
	}
	l.order.beginWrite()
	l.holder = n
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
func (l *Queued) Unlock() {
	switch n := l.holder; {
	case n != nil:
		l.holder = nil
		l.order.endWrite()
		l.passOn(n)
	case l.state.load()&writing != 0:
		l.order.endWrite()
		l.endBypass()
	default:
		panic("lockkit: Unlock of unlocked rwlock.Queued")
	}
}

// passOn takes n off the head of the queue, and starts its successor on its way.
func (l *Queued) passOn(n *node) {
	next := l.queue.pickSuccessor(n)
	n.recycle()
	switch {
	case next == nil:
	case next.writer:
		l.makeNext(next)
	default:
		l.state.add(oneReader) // first, so that the count never touches zero early
		next.granted.Set()
	}
}

// makeNext has the writer at the head of the queue let in when no holder is left.
func (l *Queued) makeNext(n *node) {
	l.nextWriter.Store(n)
	l.admitWriter(l.state.add(writerIsNext))
}

// admitWriter must see each new state that may have no holders.
func (l *Queued) admitWriter(state uint64) {
	if state == writerIsNext && l.state.compareAndSwap(writerIsNext, 0) {
		l.nextWriter.Swap(nil).granted.Set()
	}
}

// resign takes the writer at the head out of the queue, unless it has been granted
// the lock after all.
func (l *Queued) resign(n *node) bool {
	for spinner := wait.SpinFor(wait.Brief); !n.granted.IsSet(); spinner.Relax() {
		// Without the flag, somebody is about to raise it or to set the signal.
		if s := l.state.load(); s&writerIsNext != 0 && l.state.compareAndSwap(s, s-writerIsNext) {
			l.passOn(l.nextWriter.Swap(nil))
			return true
		}
	}
	n.granted.Reset()
	return false
}
