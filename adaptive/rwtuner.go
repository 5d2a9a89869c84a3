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
//	central  → striped   when readers collide, or overlap and keep coming
//	striped  → unfenced  after a long run of reads without a write
//	unfenced → striped   at any write, which pays for one handshake
//	striped  → central   when too few reads, or too little time, come between writes
const (
	// A write to a striped lock costs what striping saves on this many reads, and
	// readsPerStripeVisit more for each stripe.
	readsPerWrite       = 40
	readsPerStripeVisit = 4
	// A write stalls everybody for about this many times what it takes to see the
	// readers out, which is a cache miss or two unless one is slow.
	stallPerDrain = 4
	longestMisses = 400 * time.Nanosecond
	// Striping starts with credit for this many writes, and can save up for this many.
	initialWrites = 4
	savedWrites   = 32
	savedLead     = 100 * time.Microsecond
	// After striping has lost, it is not tried again for this long: many times
	// what the try cost, as in BRAVO (Dice and Kogan).
	stripingInhibited = 4 * time.Millisecond
	// This many fenced reads for each stripe cost several handshakes.
	readsToUnfence = 8192

	// A reader that keeps meeting writers leaves the lock alone for up to this
	// long, which is about what sleeping would cost it.
	readerStandBack = 50 * time.Microsecond
)

// An rwTuner is the state that an [RWMutex] grows when it is contended.
type rwTuner struct {
	// These belong to the holder of the line.
	entries uint32        // the census at the last write
	written time.Duration // the time of that write
	lead    time.Duration // the sum of leadOverOneCore
	credit  int64         // reads that writes have not yet used up

	inhibitedUntil atomics.Int64
	readerResumed  atomics.Int64 // when a blocked reader last got in

	switches    atomics.Uint64
	drains      atomics.Uint64 // sleeps of a writer until readers had left
	drainTime   atomics.Int64
	drainingNow atomics.Bool
	drainStart  time.Duration // belongs to the holder of the line
}

func (m *RWMutex) tuneAfterRead(event readers.Event) {
	switch {
	case event == readers.Collided || event == readers.Overlapped:
		m.considerStriping(event)
	case event == readers.Milestone && readers.CanUnfence:
		m.considerUnfencing()
	}
}

func (m *RWMutex) considerStriping(event readers.Event) {
	if rt.CoresHint() < 2 {
		return // readers only overlap by preemption, and a single stripe would be kept for good
	}
	if t := m.readers.Grown(); t != nil && int64(rt.Now()) < t.inhibitedUntil.Load() || !m.line.TryLock() {
		return
	}
	if !m.readers.Striped() && (event == readers.Collided || m.readers.Busy()) {
		m.stripe()
	}
	m.line.Unlock()
}

func (m *RWMutex) stripe() {
	m.readers.Stripe()
	t := m.readers.Grow()
	t.credit, t.lead, t.written = initialWrites*m.writeCost(), savedLead/4, rt.Now()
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

// tuneAfterWrite is called with the write lock, the census that gave it, and the
// time when the writer began to count, if it was timed.
func (m *RWMutex) tuneAfterWrite(census readers.Census, began time.Duration) {
	if !m.readers.Striped() {
		return
	}
	t, cost, now := m.readers.Grow(), m.writeCost(), rt.Now()
	t.credit = min(t.credit+int64(census.Entries()-t.entries), savedWrites*cost) - cost
	t.lead = min(t.lead+leadOverOneCore(m.readers.Stripes(), now-min(began, now), now-t.written), savedLead)
	t.entries, t.written = census.Entries(), now
	if t.credit < 0 || t.lead < 0 {
		m.readers.Centralize(census)
		t.inhibitedUntil.Store(int64(now + stripingInhibited))
		t.switches.Add(1)
	}
}

// leadOverOneCore returns how much more reading all cores did since the last write
// than one would have done alone, with the central word in its own cache. What a
// write costs depends on the distance between the cores, so it is measured.
func leadOverOneCore(cores int, drain, interval time.Duration) time.Duration {
	interval = min(interval, savedLead)
	stall := stallPerDrain * min(drain, longestMisses)
	return time.Duration(cores)*(interval-stall) - (interval + interval/4)
}

// outwaitWriter tries to get a blocked reader in without joining the line, where
// readers pass one at a time. It reports whether it did.
func (m *RWMutex) outwaitWriter() bool {
	// Even behind sleepers: a reader that joined them at once would give its core to
	// another, and two cores would go on passing the cache line around.
	if t := m.centralTuner(); t != nil {
		t.standBackIfBusy()
	}
	if c := m.line.crowd.Load(); c != nil && c.room.Len() > 0 {
		return false // the wait is long, or it is a sleeper's turn
	}
	return readers.Linger(func() bool { return m.readers.Enter() != readers.Blocked })
}

// centralTuner returns nil if m is striped or has never been contended.
func (m *RWMutex) centralTuner() *rwTuner {
	if m.readers.Striped() {
		return nil
	}
	return m.readers.Grown()
}

// noteReaderResumed is called once a blocked reader is in, and no sooner, so that
// readers who pile up behind one long write do not make each other stand back.
func (m *RWMutex) noteReaderResumed() {
	if t := m.centralTuner(); t != nil {
		t.readerResumed.Store(int64(rt.Now()))
	}
}

// standBackIfBusy pauses a reader that is blocked soon after the last one got in.
// Sections so short and writes so frequent go faster on one core than on several
// that pass the cache line around.
func (t *rwTuner) standBackIfBusy() {
	others := rt.CoresHint() - 1
	if others < 1 {
		return
	}
	// The more cores, the likelier it is that the last one was somebody else.
	if pause := readerStandBack / time.Duration(others); rt.Now()-time.Duration(t.readerResumed.Load()) < pause/2 {
		for spinner := wait.SpinFor(wait.Jitter(pause)); spinner.Insist(wait.Brief / 2); {
		}
	}
}
