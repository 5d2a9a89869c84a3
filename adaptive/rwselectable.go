package adaptive

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// An RWSelectable is [Selectable] for reader-writer locks. The zero value is unlocked,
// and follows [SetDefaultRW].
//
// A switch needs a moment without holders. The next writer has one. So does a reader
// that finds the lock free, and to bring that about, new readers stand aside for up
// to 5 ms in every 500 until the switch is made. Read locks that overlap for longer
// put it off, and are never blocked by it. TryRLock can fail during a switch.
type RWSelectable struct{ s selector[RWLocker] }

// SetFlavor is [Selectable.SetFlavor] for a reader-writer flavor.
func (m *RWSelectable) SetFlavor(f RWFlavor) error { return m.s.setFlavor(&rwLocks, string(f)) }

// Flavor returns m's own flavor, or else the default.
func (m *RWSelectable) Flavor() RWFlavor { return RWFlavor(m.s.wanted(&rwLocks).Name) }

// Lock locks m for writing, waiting until nobody else holds it.
func (m *RWSelectable) Lock() {
	if in := m.s.load(); in != nil {
		if auto, ok := in.lock.(*RWMutex); ok {
			auto.Lock()
		} else {
			in.lock.Lock()
		}
		if m.s.isCurrent(in) && in.flavor == m.s.wanted(&rwLocks) || m.s.keep(&rwLocks, in) {
			m.orderAfterAll()
			return
		}
	}
	_ = m.lock(func(l RWLocker) error { l.Lock(); return nil })
}

// LockContext locks m for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWSelectable) LockContext(ctx context.Context) error {
	return m.lock(func(l RWLocker) error { return l.LockContext(ctx) })
}

// TryLock locks m for writing if it is free, and reports whether it did.
func (m *RWSelectable) TryLock() bool {
	return m.lock(func(l RWLocker) error { return busyUnless(l.TryLock()) }) == nil
}

func (m *RWSelectable) lock(take func(RWLocker) error) error {
	err := m.s.lock(&rwLocks, take)
	if err == nil {
		m.orderAfterAll()
	}
	return err
}

// For the race detector, writers release m, and readers another address within it.
func (m *RWSelectable) orderAfterAll() {
	race.Acquire(m)
	race.Acquire(&m.s.own)
}

// Unlock releases the write lock. If there is none, it does what its flavor does.
func (m *RWSelectable) Unlock() {
	m.s.release("lockkit: Unlock of unlocked adaptive.RWSelectable", func(l RWLocker) {
		race.ReleaseAlone(m)
		if auto, ok := l.(*RWMutex); ok {
			auto.Unlock()
		} else {
			l.Unlock()
		}
	})
}

// RLock locks m for reading.
func (m *RWSelectable) RLock() {
	if in := m.s.load(); in != nil && in.flavor == m.s.wanted(&rwLocks) {
		if auto, ok := in.lock.(*RWMutex); ok {
			auto.RLock()
		} else {
			in.lock.RLock()
		}
		if m.s.isCurrent(in) {
			race.Acquire(m)
			return
		}
		in.lock.RUnlock()
	}
	_ = m.rlock(func(l RWLocker) error { l.RLock(); return nil }, func() bool { return true })
}

// RLockContext locks m for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWSelectable) RLockContext(ctx context.Context) error {
	return m.rlock(func(l RWLocker) error { return l.RLockContext(ctx) }, func() bool { return ctx.Err() == nil })
}

// TryRLock locks m for reading if it can without waiting, and reports whether it did.
func (m *RWSelectable) TryRLock() bool {
	return m.rlock(func(l RWLocker) error { return busyUnless(l.TryRLock()) }, func() bool { return false }) == nil
}

// rlock stands aside for a switch only while patient holds.
func (m *RWSelectable) rlock(take func(RWLocker) error, patient func() bool) error {
	if in := m.s.instance(&rwLocks); in.flavor != m.s.wanted(&rwLocks) {
		m.s.replaceAsReader(&rwLocks, in, patient)
	}
	return m.s.acquire(&rwLocks, func(in *instance[RWLocker]) (bool, error) {
		if err := take(in.lock); err != nil {
			return false, err
		}
		if !m.s.isCurrent(in) {
			in.lock.RUnlock()
			return false, nil
		}
		race.Acquire(m)
		return true, nil
	})
}

// RUnlock releases one read lock. If there is none, it does what its flavor does.
func (m *RWSelectable) RUnlock() {
	m.s.release("lockkit: RUnlock of unlocked adaptive.RWSelectable", func(l RWLocker) {
		race.Release(&m.s.own)
		if auto, ok := l.(*RWMutex); ok {
			auto.RUnlock()
		} else {
			l.RUnlock()
		}
	})
}

// RLocker returns a Locker whose Lock and Unlock are m's RLock and RUnlock.
func (m *RWSelectable) RLocker() sync.Locker { return park.RLocker(m) }
