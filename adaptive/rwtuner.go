package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// An RWMutex moves between three ways of counting readers, each cheaper for a
// reader and dearer for a writer than the one before:
//
//	central  → striped   when readers collide
//	striped  → unfenced  after a long run of reads without a write
//	unfenced → striped   at any write, which pays for one handshake
//	striped  → central   when too few reads come between writes
const (
	// One collision in collisionsToStripe, at random, is acted on.
	collisionsToStripe = 8
	// A write to a striped lock costs what striping saves on this many reads, and
	// readsPerStripeVisit more for each stripe.
	readsPerWrite       = 40
	readsPerStripeVisit = 4
	// Striping starts with credit for this many writes, and can save up for this many.
	initialWrites = 4
	savedWrites   = 32
	// After striping has lost, it is not tried again for this long: many times
	// what the try cost, as in BRAVO (Dice and Kogan).
	stripingInhibited = 250 * time.Microsecond
	// This many fenced reads for each stripe cost several handshakes.
	readsToUnfence = 8192

	// A reader that keeps meeting writers leaves the lock alone for up to this
	// long, which is about what sleeping would cost it.
	readerStandBack = 10 * time.Microsecond
)

// An rwTuner is the state that an [RWMutex] grows when it is contended.
type rwTuner struct {
	// These belong to the holder of the line.
	entries uint32 // the census at the last write
	credit  int64  // reads that writes have not yet used up

	inhibitedUntil atomics.Int64
	readerResumed  atomics.Int64 // when a blocked reader last went on

	switches    atomics.Uint64
	drains      atomics.Uint64 // sleeps of a writer until readers had left
	drainTime   atomics.Int64
	drainingNow atomics.Bool
	drainStart  time.Duration // belongs to the holder of the line
}

func (m *RWMutex) tuneAfterRead(event readers.Event) {
	switch {
	case event == readers.Collided && rt.OneIn(collisionsToStripe):
		m.considerStriping()
	case event == readers.Milestone && readers.CanUnfence:
		m.considerUnfencing()
	}
}

func (m *RWMutex) considerStriping() {
	t := m.readers.Grow()
	if int64(rt.Now()) < t.inhibitedUntil.Load() || !m.line.TryLock() {
		return
	}
	if !m.readers.Striped() {
		m.stripe()
	}
	m.line.Unlock()
}

func (m *RWMutex) stripe() {
	m.readers.Stripe()
	t := m.readers.Grow()
	t.credit = initialWrites * m.writeCost()
	t.switches.Add(1)
}

func (m *RWMutex) considerUnfencing() {
	if m.readers.Unfenced() || !m.line.TryLock() {
		return
	}
	// The caller's read lock has kept m striped.
	reads := m.readers.Census().Entries() - m.readers.Grow().entries
	if int64(reads) >= readsToUnfence*int64(m.readers.Stripes()) {
		m.readers.Unfence()
	}
	m.line.Unlock()
}

func (m *RWMutex) writeCost() int64 {
	return readsPerWrite + readsPerStripeVisit*int64(m.readers.Stripes())
}

// tuneAfterWrite is called with the write lock and the census that gave it.
func (m *RWMutex) tuneAfterWrite(census readers.Census) {
	if !m.readers.Striped() {
		return
	}
	t, cost := m.readers.Grow(), m.writeCost()
	t.credit = min(t.credit+int64(census.Entries()-t.entries), savedWrites*cost) - cost
	t.entries = census.Entries()
	if t.credit < 0 {
		m.readers.Centralize(census)
		t.inhibitedUntil.Store(int64(rt.Now() + stripingInhibited))
		t.switches.Add(1)
	}
}

// outwaitWriter tries to get a blocked reader in without joining the line, where
// readers pass one at a time. It reports whether it did.
func (m *RWMutex) outwaitWriter() bool {
	if c := m.line.crowd.Load(); c != nil && c.room.Len() > 0 {
		return false // the wait is long, or it is a sleeper's turn
	}
	if t := m.readers.Grown(); t != nil && !m.readers.Striped() {
		t.standBackIfBusy()
	}
	return readers.Linger(func() bool { return m.readers.TryEnter() != readers.Blocked })
}

// standBackIfBusy pauses a reader that is blocked soon after the last one was.
// Sections so short and writes so frequent go faster on one core than on several
// that pass the cache line around.
func (t *rwTuner) standBackIfBusy() {
	now := rt.Now()
	if now-time.Duration(t.readerResumed.Load()) < readerStandBack/2 {
		for spinner := wait.SpinFor(wait.Jitter(readerStandBack)); spinner.Spin(wait.Brief / 2); {
		}
		now = rt.Now()
	}
	t.readerResumed.Store(int64(now))
}
