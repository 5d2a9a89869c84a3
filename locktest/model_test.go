//go:build !explore

package locktest_test

import (
	"context"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/wait"
	"github.com/lockkit/lockkit/locktest"
)

// model is a plain reader-writer lock that grants in arrival order. Broken locks
// are made by overriding its methods. It has one flaw of its own: its guard orders
// all its users, which hides their races.
type model struct {
	guard   sync.Mutex
	holders int              // -1 for a writer
	queue   wait.Queue[bool] // whether each waiter is a reader
}

const (
	asReader = true
	asWriter = false
)

var modelWaiters wait.Pool[wait.Waiter[bool]]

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
	return m.queue.Len() == 0 && m.admit(reader)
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
	w := modelWaiters.Get()
	defer modelWaiters.Put(w)
	defer w.Reset()
	w.Data = reader
	m.guard.Lock()
	m.queue.PushBack(w)
	m.grant()
	m.guard.Unlock()

	w.Park(ctx)
	m.guard.Lock()
	defer m.guard.Unlock()
	if !w.Queued() {
		return nil
	}
	m.queue.Remove(w)
	m.grant()
	return ctx.Err()
}

func (m *model) grant() {
	for m.queue.Len() > 0 && m.admit(m.queue.Front().Data) {
		m.queue.PopFront().Set()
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
