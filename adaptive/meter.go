package adaptive

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// A meter keeps the counts for one side of a watched lock: its writers or its readers.
// They are hidden from the race detector, which would take the counting for
// synchronization between goroutines that the lock does not order.
type meter struct {
	acquisitions atomics.HiddenUint64
	contended    atomics.HiddenUint64
	waits        atomics.HiddenInt64 // the contended calls that have ended
	waited, held atomics.HiddenInt64
	first, last  atomics.HiddenInt64  // the first acquisition, and the last release or end of a wait
	holders      atomics.HiddenUint64 // their number <<clockBits | when it last changed
}

// A meter undercounts over four million holders, and over half an hour in which no
// holder comes or goes.
const (
	clockBits = 42
	clockMask = 1<<clockBits - 1
)

// tried counts the outcome of a TryLock, and returns it.
func (m *meter) tried(acquired bool) bool {
	if acquired {
		if now := m.addHolders(1); m.acquisitions.Load() == 0 {
			m.first.Store(int64(now)) // before Sample can see an acquisition
		}
		m.acquisitions.Add(1)
	}
	return acquired
}

// acquire tries for the lock, and then measures the wait for it.
func (m *meter) acquire(ctx context.Context, try func() bool, wait func() error) error {
	if err := ctx.Err(); err != nil || m.tried(new(tracker).InPlaceOfWait(ctx, try)) {
		return err
	}
	m.contended.Add(1)
	since := rt.Now()
	err := wait()
	now := rt.Now()
	m.waited.Add(int64(max(now-since, 0)))
	m.waits.Add(1)
	m.extendTo(now)
	m.tried(err == nil)
	return err
}

// releasing comes before the release, after which the lock may be gone.
func (m *meter) releasing() { m.extendTo(m.addHolders(-1)) }

// addHolders adds up the number of holders over time, since a release does not say
// which acquisition it ends.
func (m *meter) addHolders(n int64) (now time.Duration) {
	for {
		old := m.holders.Load()
		now = rt.Now()
		holders := int64(old >> clockBits)
		// A bad release must not leave the number negative.
		if m.holders.CompareAndSwap(old, uint64(max(holders+n, 0))<<clockBits|uint64(now)&clockMask) {
			// The clock steps back between synctest bubbles in a purego build.
			if passed := int64((uint64(now) - old) & clockMask); holders > 0 && passed < clockMask/2 {
				m.held.Add(holders * passed)
			}
			return now
		}
	}
}

// extendTo moves last forward only: its callers can be late.
func (m *meter) extendTo(now time.Duration) {
	for last := m.last.Load(); last < int64(now) && !m.last.CompareAndSwap(last, int64(now)); {
		last = m.last.Load()
	}
}

// A reading is a meter's state.
type reading struct {
	Totals
	waits       int64
	first, last time.Duration
}

func (m *meter) read() reading {
	return reading{
		Totals{m.acquisitions.Load(), m.contended.Load(), time.Duration(m.waited.Load()), time.Duration(m.held.Load())},
		m.waits.Load(), time.Duration(m.first.Load()), time.Duration(m.last.Load()),
	}
}

// plus returns the reading of a meter that had seen the use of both.
func (r reading) plus(o reading) reading {
	if r.Acquisitions == 0 || o.Acquisitions > 0 && o.first < r.first {
		r.first = o.first
	}
	return reading{
		Totals{r.Acquisitions + o.Acquisitions, r.Contended + o.Contended, r.Waited + o.Waited, r.Held + o.Held},
		r.waits + o.waits, r.first, max(r.last, o.last),
	}
}

func (r reading) sample() Sample {
	var s Sample
	if r.waits > 0 {
		s.Wait = r.Waited / time.Duration(r.waits)
	}
	if n, span := time.Duration(r.Acquisitions), r.last-r.first; n > 0 && span > 0 {
		s.Waiters = float64(r.Waited) / float64(span)
		s.Hold = r.Held / n
		s.Interval = span / n
	}
	return s
}
