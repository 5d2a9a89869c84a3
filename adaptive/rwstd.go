package adaptive

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// syncRWMutex is the reader-writer flavor "sync": the standard lock, with contexts.
type syncRWMutex struct {
	rw      sync.RWMutex
	triers  triers
	writers atomics.HiddenUint32 // those of the triers that want to write
	// A failing rw.TryLock holds part of rw for a moment, and no release follows.
	// A trier that lost to it would sleep for ever, so tries take turns.
	trying sync.Mutex
}

func (m *syncRWMutex) Lock() {
	m.triers.letPass()
	m.rw.Lock()
}

func (m *syncRWMutex) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || m.TryLock() {
		return err
	}
	m.writers.Add(1)
	defer m.writers.Add(^uint32(0))
	return m.triers.acquire(ctx, func() bool {
		race.Hide(m.trying.Lock)
		return m.tryAndEndTurn()
	})
}

func (m *syncRWMutex) TryLock() bool {
	if m.triers.count.Load() != 0 {
		return false // as in syncMutex
	}
	race.Disable() // a failure must synchronize with nothing
	ourTurn := m.trying.TryLock()
	race.Enable()
	return ourTurn && m.tryAndEndTurn()
}

func (m *syncRWMutex) tryAndEndTurn() bool {
	defer race.Hide(m.trying.Unlock)
	return m.rw.TryLock()
}

func (m *syncRWMutex) Unlock() {
	m.rw.Unlock()
	m.triers.released.Broadcast()
}

func (m *syncRWMutex) RLock() {
	m.triers.letPass()
	m.rw.RLock()
}

func (m *syncRWMutex) RLockContext(ctx context.Context) error {
	return m.triers.acquire(ctx, m.rw.TryRLock)
}

func (m *syncRWMutex) TryRLock() bool { return m.writers.Load() == 0 && m.rw.TryRLock() }

func (m *syncRWMutex) RUnlock() {
	m.rw.RUnlock()
	m.triers.released.Broadcast()
}

func (m *syncRWMutex) RLocker() sync.Locker { return park.RLocker(m) }
