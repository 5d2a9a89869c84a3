//go:build !lockkit_explore

package locktest_test

import (
	"context"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/locktest"
)

// model is a plain reader-writer lock that grants in arrival order. Broken locks
// are made by overriding its methods. It has one flaw of its own: its guard orders
// all its users, which hides their races.
type model struct {
	guard   sync.Mutex
	holders int         // -1 for a writer
	queue   modelWaiter // the ends of a ring
}

type modelWaiter struct {
	park.Parker
	reader     bool
	prev, next *modelWaiter
}

func (w *modelWaiter) insertBefore(next *modelWaiter) {
	if next.next == nil {
		next.prev, next.next = next, next
	}
	w.prev, w.next = next.prev, next
	w.prev.next, next.prev = w, w
}

func (w *modelWaiter) remove() { w.prev.next, w.next.prev = w.next, w.prev }

func (m *model) waiting() bool { return m.queue.next != nil && m.queue.next != &m.queue }

const (
	asReader = true
	asWriter = false
)

var modelWaiters = sync.Pool{New: func() any { return new(modelWaiter) }}

func (m *model) Lock()                                  { _ = m.acquire(context.Background(), asWriter) }
func (m *model) RLock()                                 { _ = m.acquire(context.Background(), asReader) }
func (m *model) LockContext(ctx context.Context) error  { return m.acquire(ctx, asWriter) }
func (m *model) RLockContext(ctx context.Context) error { return m.acquire(ctx, asReader) }
func (m *model) TryLock() bool                          { return m.try(asWriter) }
func (m *model) TryRLock() bool                         { return m.try(asReader) }
func (m *model) Unlock()                                { m.release(asWriter) }
func (m *model) RUnlock()                               { m.release(asReader) }
func (m *model) RLocker() sync.Locker                   { return (*modelReader)(m) }

type modelReader model

func (r *modelReader) Lock()   { (*model)(r).RLock() }
func (r *modelReader) Unlock() { (*model)(r).RUnlock() }

func (m *model) try(reader bool) bool {
	m.guard.Lock()
	defer m.guard.Unlock()
	return !m.waiting() && m.admit(reader)
}

func (m *model) admit(reader bool) bool {
	switch {
	case reader && m.holders >= 0:
		m.holders++
	case m.holders == 0:
		m.holders = -1
	default:
		return false
	}
	return true
}

func (m *model) acquire(ctx context.Context, reader bool) error {
	if err := ctx.Err(); err != nil || m.try(reader) {
		return err
	}
	w := modelWaiters.Get().(*modelWaiter)
	defer modelWaiters.Put(w)
	defer w.Reset()
	w.reader = reader
	m.guard.Lock()
	w.insertBefore(&m.queue)
	m.grant()
	m.guard.Unlock()

	w.Park(ctx, park.Blocking)
	m.guard.Lock()
	defer m.guard.Unlock()
	if w.Unparked() {
		return nil
	}
	w.remove()
	m.grant()
	return ctx.Err()
}

func (m *model) grant() {
	for m.waiting() && m.admit(m.queue.next.reader) {
		w := m.queue.next
		w.remove()
		w.Unpark()
	}
}

func (m *model) release(reader bool) {
	m.guard.Lock()
	defer m.guard.Unlock()
	if m.holders == 0 || reader != (m.holders > 0) {
		panic("release of unlocked model")
	}
	m.holders = max(m.holders-1, 0)
	m.grant()
}

func hidesRaces() locktest.Option { return locktest.Skip("RaceAfterFailedTry", "RaceBetweenReaders") }

func TestRWMutexAcceptsASoundLock(t *testing.T) {
	locktest.RWMutex(t, func() *model { return new(model) }, locktest.FIFO(), locktest.ReadersResumeAtOnce(), hidesRaces())
}
