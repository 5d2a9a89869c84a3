package adaptive

import (
	"context"
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/park"
)

// Watched is a [Locker] that measures the contention on the one that it wraps.
// It reads the clock twice in each section, which adds some 60 ns.
type Watched struct {
	lock  Locker
	meter meter
}

// Watch wraps l. All users of the lock must go through the wrapper.
func Watch(l Locker) *Watched {
	if l == nil {
		panic("lockkit: adaptive.Watch of a nil Locker")
	}
	return &Watched{lock: l}
}

// Lock locks the wrapped lock.
func (w *Watched) Lock() {
	_ = w.meter.acquire(context.Background(), w.lock.TryLock, func() error { w.lock.Lock(); return nil })
}

// LockContext locks the wrapped lock, or returns ctx.Err() once ctx is done.
func (w *Watched) LockContext(ctx context.Context) error {
	return w.meter.acquire(ctx, w.lock.TryLock, func() error { return w.lock.LockContext(ctx) })
}

// TryLock tries the wrapped lock. A failure is not counted.
func (w *Watched) TryLock() bool { return w.meter.tried(w.lock.TryLock()) }

// Unlock unlocks the wrapped lock.
func (w *Watched) Unlock() {
	w.meter.releasing()
	w.lock.Unlock()
}

// Sample returns the means over the lock's use so far, from its first
// acquisition to its last release. A wait counts once it has ended.
func (w *Watched) Sample() Sample { return w.meter.read().sample() }

// Totals are the counts behind a [Watched] lock's [Sample].
type Totals struct {
	Acquisitions uint64
	Contended    uint64 // calls of Lock and LockContext that found it locked
	Waited, Held time.Duration
}

// Totals returns the counts so far.
func (w *Watched) Totals() Totals { return w.meter.read().Totals }

// WatchedRW is [Watched] for an [RWLocker]. Its readers share their counts, so while
// it is watched a lock's reads do not scale.
type WatchedRW struct {
	lock    RWLocker
	writers Watched
	readers meter
}

// WatchRW wraps l. All users of the lock must go through the wrapper.
func WatchRW(l RWLocker) *WatchedRW {
	if l == nil {
		panic("lockkit: adaptive.WatchRW of a nil RWLocker")
	}
	return &WatchedRW{lock: l, writers: Watched{lock: l}}
}

// Lock locks the wrapped lock for writing.
func (w *WatchedRW) Lock() { w.writers.Lock() }

// LockContext locks the wrapped lock for writing, or returns ctx.Err() once ctx is done.
func (w *WatchedRW) LockContext(ctx context.Context) error { return w.writers.LockContext(ctx) }

// TryLock tries the wrapped lock for writing. A failure is not counted.
func (w *WatchedRW) TryLock() bool { return w.writers.TryLock() }

// Unlock releases the write lock.
func (w *WatchedRW) Unlock() { w.writers.Unlock() }

// RLock locks the wrapped lock for reading.
func (w *WatchedRW) RLock() {
	_ = w.readers.acquire(context.Background(), w.lock.TryRLock, func() error { w.lock.RLock(); return nil })
}

// RLockContext locks the wrapped lock for reading, or returns ctx.Err() once ctx is done.
func (w *WatchedRW) RLockContext(ctx context.Context) error {
	return w.readers.acquire(ctx, w.lock.TryRLock, func() error { return w.lock.RLockContext(ctx) })
}

// TryRLock tries the wrapped lock for reading. A failure is not counted.
func (w *WatchedRW) TryRLock() bool { return w.readers.tried(w.lock.TryRLock()) }

// RUnlock releases one read lock.
func (w *WatchedRW) RUnlock() {
	w.readers.releasing()
	w.lock.RUnlock()
}

// RLocker returns a Locker whose Lock and Unlock are w's RLock and RUnlock.
func (w *WatchedRW) RLocker() sync.Locker { return park.RLocker(w) }

// Sample returns the means over the lock's use so far, as [Watched.Sample] does.
func (w *WatchedRW) Sample() RWSample {
	reads, writes := w.readers.read(), w.writers.meter.read()
	both := reads.plus(writes)
	all := both.sample()
	s := RWSample{Waiters: all.Waiters, Wait: all.Wait, Interval: all.Interval, ReadHold: reads.sample().Hold, WriteHold: writes.sample().Hold}
	if both.Acquisitions > 0 {
		s.WriteShare = float64(writes.Acquisitions) / float64(both.Acquisitions)
	}
	if span := both.last - both.first; span > 0 {
		s.Readers = float64(reads.Held) / float64(span)
	}
	return s
}

// Totals returns the counts so far, for readers and for writers.
func (w *WatchedRW) Totals() (reads, writes Totals) {
	return w.readers.read().Totals, w.writers.Totals()
}
