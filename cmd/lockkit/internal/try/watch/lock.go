package watch

import (
	"sync"
	"sync/atomic"
	"time"
	"unsafe" // to pick a stripe by address

	"github.com/lockkit/lockkit/internal/rt"
)

// A Declaration is an empty type that leads its locks to their record, which is
// how a lock's zero value knows where to count.
type Declaration interface{ Record() *Record }

// busyFor is how long a lock counts as busy after somebody had to wait for it.
// Timing only those stretches keeps idle ones out of the means, and the clock out
// of uncontended code.
const busyFor = 10 * time.Millisecond

// A meter belongs to whoever holds its lock exclusively.
type meter[D Declaration] struct {
	busyUntil              time.Duration // 0 while the lock is calm
	acquiredAt, releasedAt time.Duration
}

func (m *meter[D]) stripe() *stripe {
	var d D
	return d.Record().stripeFor(unsafe.Pointer(m))
}

// wait times a call of lock.
func (m *meter[D]) wait(lock func()) (since, now time.Duration) {
	since = rt.Now()
	lock()
	now = rt.Now()
	s := m.stripe()
	s.contended.Add(1)
	s.waited.Add(int64(now - since))
	return since, now
}

func (m *meter[D]) acquireSlowly(lock func()) {
	since, now := m.wait(lock)
	if m.busyUntil == 0 {
		m.releasedAt = since
	}
	m.busyUntil, m.acquiredAt = now+busyFor, now
	m.stripe().writes.Add(1)
}

// tried takes the result of a TryLock, and returns it.
func (m *meter[D]) tried(acquired bool) bool {
	if !acquired {
		return false
	}
	m.stripe().writes.Add(1)
	if m.busyUntil != 0 {
		if m.acquiredAt = rt.Now(); m.acquiredAt > m.busyUntil {
			m.busyUntil = 0
		}
	}
	return true
}

func (m *meter[D]) release() {
	if m.busyUntil == 0 {
		return
	}
	s, now := m.stripe(), rt.Now()
	s.sections.Add(1)
	s.held.Add(int64(now - m.acquiredAt))
	s.elapsed.Add(int64(now - m.releasedAt))
	m.releasedAt = now
}

// readsPerSpan is how many reads pass between two looks at the clock.
const readsPerSpan = 64

// A readMeter is shared by the readers of one lock.
type readMeter struct {
	count, holding    atomic.Int32
	spanFrom, probeAt atomic.Int64
}

func (m *readMeter) acquired(s *stripe) {
	s.reads.Add(1)
	if m.holding.Add(1); m.count.Add(1)%readsPerSpan != 0 {
		return
	}
	now := int64(rt.Now())
	if from := m.spanFrom.Swap(now); from != 0 && now-from < int64(busyFor) {
		s.readSpans.Add(1)
		s.readElapsed.Add(now - from)
	}
	m.probeAt.Store(now)
}

// release cannot tell whose read ends. But of n readers, one leaves every nth of a hold.
func (m *readMeter) release(s *stripe) {
	n := m.holding.Add(-1) + 1
	if at := m.probeAt.Load(); at != 0 && m.probeAt.CompareAndSwap(at, 0) {
		s.readProbes.Add(1)
		s.readHeld.Add((int64(rt.Now()) - at) * int64(n))
	}
}

// A Mutex is a [sync.Mutex] that counts into D's record.
type Mutex[D Declaration] struct {
	mu    sync.Mutex
	meter meter[D]
}

// Lock locks m.
func (m *Mutex[D]) Lock() {
	if !m.TryLock() {
		m.meter.acquireSlowly(m.mu.Lock)
	}
}

// TryLock locks m if it is free.
func (m *Mutex[D]) TryLock() bool { return m.meter.tried(m.mu.TryLock()) }

// Unlock unlocks m.
func (m *Mutex[D]) Unlock() {
	m.meter.release()
	m.mu.Unlock()
}

// An RWMutex is a [sync.RWMutex] that counts into D's record. It times the waits
// of all, the holds of writers, and a sample of the reads.
type RWMutex[D Declaration] struct {
	mu    sync.RWMutex
	meter meter[D]
	reads readMeter
}

// Lock locks m for writing.
func (m *RWMutex[D]) Lock() {
	if !m.TryLock() {
		m.meter.acquireSlowly(m.mu.Lock)
	}
}

// TryLock locks m for writing if it is free.
func (m *RWMutex[D]) TryLock() bool { return m.meter.tried(m.mu.TryLock()) }

// Unlock undoes Lock.
func (m *RWMutex[D]) Unlock() {
	m.meter.release()
	m.mu.Unlock()
}

// RLock locks m for reading.
func (m *RWMutex[D]) RLock() {
	if !m.mu.TryRLock() {
		m.meter.wait(m.mu.RLock)
	}
	m.reads.acquired(m.meter.stripe())
}

// TryRLock locks m for reading if no writer is in the way.
func (m *RWMutex[D]) TryRLock() bool {
	if !m.mu.TryRLock() {
		return false
	}
	m.reads.acquired(m.meter.stripe())
	return true
}

// RUnlock undoes RLock.
func (m *RWMutex[D]) RUnlock() {
	m.reads.release(m.meter.stripe())
	m.mu.RUnlock()
}

// RLocker returns a Locker whose Lock and Unlock are RLock and RUnlock.
func (m *RWMutex[D]) RLocker() sync.Locker { return (*reader[D])(m) }

type reader[D Declaration] RWMutex[D]

func (r *reader[D]) Lock()   { (*RWMutex[D])(r).RLock() }
func (r *reader[D]) Unlock() { (*RWMutex[D])(r).RUnlock() }
