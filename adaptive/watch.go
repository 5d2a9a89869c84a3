package adaptive

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// Watched is a [Locker] that measures the contention on the one that it wraps.
// It reads the clock twice in each section, which adds some 60 ns.
type Watched struct {
	lock Locker

	acquisitions atomics.Uint64
	contended    atomics.Uint64
	waits        atomics.Int64 // the contended calls that have ended
	waited, held atomics.Int64
	first, last  atomics.Int64 // the first acquisition, and the last release or end of a wait
	acquiredAt   atomics.Int64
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
	if !w.TryLock() {
		since := w.arrive()
		w.lock.Lock()
		w.acquired(w.endWait(since))
	}
}

// LockContext locks the wrapped lock, or returns ctx.Err() once ctx is done.
func (w *Watched) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || w.TryLock() {
		return err
	}
	since := w.arrive()
	err := w.lock.LockContext(ctx)
	if now := w.endWait(since); err == nil {
		w.acquired(now)
	}
	return err
}

// TryLock tries the wrapped lock. A failure is not counted.
func (w *Watched) TryLock() bool {
	if !w.lock.TryLock() {
		return false
	}
	w.acquired(int64(rt.Now()))
	return true
}

// Unlock unlocks the wrapped lock.
func (w *Watched) Unlock() {
	since, now := w.acquiredAt.Load(), int64(rt.Now())
	w.lock.Unlock()
	w.held.Add(max(now-since, 0))
	w.extendTo(now)
}

func (w *Watched) arrive() int64 {
	w.contended.Add(1)
	return int64(rt.Now())
}

func (w *Watched) endWait(since int64) (now int64) {
	now = int64(rt.Now())
	w.waited.Add(max(now-since, 0))
	w.waits.Add(1)
	w.extendTo(now)
	return now
}

// extendTo moves last forward only: its callers do not hold the lock, and can be late.
func (w *Watched) extendTo(now int64) {
	for last := w.last.Load(); last < now && !w.last.CompareAndSwap(last, now); {
		last = w.last.Load()
	}
}

func (w *Watched) acquired(now int64) {
	if w.acquisitions.Load() == 0 {
		w.first.Store(now) // before Sample can see an acquisition
	}
	w.acquisitions.Add(1)
	w.acquiredAt.Store(now)
}

// Sample returns the means over the lock's use so far, from its first
// acquisition to its last release. A wait counts once it has ended.
func (w *Watched) Sample() Sample {
	var s Sample
	waited := w.waited.Load()
	if n := w.waits.Load(); n > 0 {
		s.Wait = time.Duration(waited / n)
	}
	n, span := int64(w.acquisitions.Load()), w.last.Load()-w.first.Load()
	if n > 0 && span > 0 {
		s.Waiters = float64(waited) / float64(span)
		s.Hold = time.Duration(w.held.Load() / n)
		s.Interval = time.Duration(span / n)
	}
	return s
}

// Totals are the counts behind a [Watched] lock's [Sample].
type Totals struct {
	Acquisitions uint64
	Contended    uint64 // calls of Lock and LockContext that found it locked
	Waited, Held time.Duration
}

// Totals returns the counts so far.
func (w *Watched) Totals() Totals {
	return Totals{
		Acquisitions: w.acquisitions.Load(),
		Contended:    w.contended.Load(),
		Waited:       time.Duration(w.waited.Load()),
		Held:         time.Duration(w.held.Load()),
	}
}
