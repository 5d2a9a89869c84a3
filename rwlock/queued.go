package rwlock

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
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
	queue      park.List
	state      atomics.HiddenInt64              // readers, writerIsNext, and writing for a writer without a node
	nextWriter atomics.HiddenPointer[park.Node] // cleared after use, or it would keep unlinked nodes alive
	bypassEnds park.Cond                        // where the head, if a reader, waits for such a writer
	holder     *park.Node                       // the node of a writer that holds the lock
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
	if l.state.Load()&writing != 0 || l.queue.Tail.Load() != nil {
		return false
	}
	// A writer joins the queue and then reads the count. One of us sees the other.
	if l.state.Add(oneReader)&writing != 0 || l.queue.Tail.Load() != nil {
		l.admitWriter(l.state.Add(-oneReader))
		return false
	}
	l.order.beginRead()
	return true
}

//go:norace
func (l *Queued) queueToRead(ctx context.Context) bool {
	n := park.Nodes.Get()
	n.Writer = false
	if l.queue.Join(ctx, n) {
		l.state.Add(oneReader)
	} else if !l.queue.AwaitOrLeave(ctx, n) {
		return false
	}
	entered := l.bypassEnds.Wait(ctx, park.Napping, func() bool { return l.state.Load()&writing == 0 })
	if entered {
		l.order.beginRead()
	} else {
		l.state.Add(-oneReader) // no writer is next while we are the head
	}
	l.passOn(n)
	return entered
}

// RUnlock releases one read lock. It panics if there is none.
func (l *Queued) RUnlock() {
	l.order.endRead()
	s := l.state.Add(-oneReader)
	if s < 0 || s&writing != 0 { // a reader who waits for that writer is counted already
		l.admitWriter(l.state.Add(oneReader))
		panic("lockkit: RUnlock of unlocked rwlock.Queued")
	}
	l.admitWriter(s)
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock.
func (l *Queued) RLocker() sync.Locker { return park.RLocker(l) }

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
	if l.state.Load() != 0 || l.queue.Tail.Load() != nil || !l.state.CompareAndSwap(0, writing) {
		return false
	}
	if l.queue.Tail.Load() != nil {
		l.endBypass()
		return false
	}
	l.order.beginWrite()
	return true
}

func (l *Queued) endBypass() {
	l.admitWriter(l.state.Add(-writing))
	l.bypassEnds.Broadcast()
}

//go:norace
func (l *Queued) queueToWrite(ctx context.Context) bool {
	n := park.Nodes.Get()
	n.Writer = true
	first := l.queue.Join(ctx, n)
	if first {
		l.makeNext(n)
	}
	if !l.queue.Await(ctx, &n.Parker) && (!first && l.queue.Leave(n) || l.resign(n)) {
		return false
	}
	l.order.beginWrite()
	l.holder = n
	return true
}

// Unlock releases the write lock. It panics if l is not locked for writing.
//
//go:norace
func (l *Queued) Unlock() {
	l.order.endWrite("lockkit: Unlock of unlocked rwlock.Queued")
	if n := l.holder; n != nil {
		l.holder = nil
		l.passOn(n)
	} else {
		l.endBypass()
	}
}

// passOn takes n off the head of the queue, and starts its successor on its way.
//
//go:norace
func (l *Queued) passOn(n *park.Node) {
	next := l.queue.Advance(n)
	n.Recycle()
	switch {
	case next == nil:
	case next.Writer:
		l.makeNext(next)
	default:
		l.state.Add(oneReader) // first, so that the count never touches zero early
		next.Unpark()
	}
}

// makeNext has the writer at the head of the queue let in when no holder is left.
func (l *Queued) makeNext(n *park.Node) {
	l.nextWriter.Store(n)
	l.admitWriter(l.state.Add(writerIsNext))
}

// admitWriter must see each new state that may have no holders.
func (l *Queued) admitWriter(state int64) {
	if state == writerIsNext && l.state.CompareAndSwap(writerIsNext, 0) {
		l.nextWriter.Swap(nil).Unpark()
	}
}

// resign takes the writer at the head out of the queue, unless it has been granted
// the lock after all.
func (l *Queued) resign(n *park.Node) bool {
	for spinner := park.SpinFor(park.Brief); !n.Unparked(); spinner.Relax() {
		// Without the flag, somebody is about to raise it or to unpark n.
		if s := l.state.Load(); s&writerIsNext != 0 && l.state.CompareAndSwap(s, s-writerIsNext) {
			l.passOn(l.nextWriter.Swap(nil))
			return true
		}
	}
	return false
}
