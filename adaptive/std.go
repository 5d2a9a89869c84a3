package adaptive

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/queuelock"
)

// syncMutex is the flavor "sync": the standard lock, with a LockContext.
type syncMutex struct {
	sync.Mutex
	triers triers
}

func (m *syncMutex) Lock() {
	m.triers.letPass()
	m.Mutex.Lock()
}

func (m *syncMutex) LockContext(ctx context.Context) error {
	return m.triers.acquire(ctx, m.Mutex.TryLock)
}

// TryLock does not jump the triers' line, or those who try before they wait would starve them.
func (m *syncMutex) TryLock() bool { return m.triers.count.Load() == 0 && m.Mutex.TryLock() }

func (m *syncMutex) Unlock() {
	m.Mutex.Unlock()
	m.triers.released.Broadcast()
}

// triers are the waiters of a standard lock that may give up. Nobody can leave
// that lock's own queue, so they line up outside it, and the first tries the lock
// after each release. While there are any, other arrivals pass through the same
// line, or they could keep the lock busy for ever.
type triers struct {
	count    atomics.HiddenInt32
	line     queuelock.K42 // released unseen, or waiting would order goroutines for the race detector
	released park.Cond
}

func (t *triers) acquire(ctx context.Context, try func() bool) error {
	if err := ctx.Err(); err != nil || t.count.Load() == 0 && try() {
		return err
	}
	t.count.Add(1)
	defer t.count.Add(-1)
	if err := t.line.LockContext(ctx); err != nil {
		return err
	}
	defer race.Hide(t.line.Unlock)
	if !t.released.Park(ctx, park.Blocking, try) {
		return ctx.Err()
	}
	return nil
}

func (t *triers) letPass() {
	if t.count.Load() != 0 {
		t.line.Lock()
		race.Hide(t.line.Unlock)
	}
}
