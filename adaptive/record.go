package adaptive

import (
	"math"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/table"
)

// A record is what a lock that has been contended keeps outside itself. With its entry
// in the table it has to stay within 128 bytes, so times are the low bits of the clock.
//
// A waiter that takes a sample has its section timed, with the cache misses of a lock that
// has just changed cores. Now and then one also probes: it stays away for a moment and counts
// the releases. If they come about as fast without it, it has nothing to add.
type record struct {
	contended atomics.HiddenUint64
	waited    atomics.HiddenInt64

	sampledAt atomics.HiddenUint32
	hold      atomics.HiddenUint32 // smoothed
	probe     atomics.HiddenUint32 // when the last was, and in soloBits Sample.Solo as a share of hold
	choice    choice
	switches  atomics.HiddenUint32 // a Mutex's changes of tactic; an RWMutex's to stripes and back

	unstripedAt atomics.HiddenUint32 // when stripes last failed to pay
}

var (
	records        table.Records[record]
	scratchRecords table.Pool[record] // for a wait on a lock that can have none
)

const (
	wholeHold = 1 << 7
	soloBits  = 1<<10 - 1

	probePeriod    = 200 * time.Microsecond
	probedSections = 4
	shortestProbe  = 3 * time.Microsecond
	// A lock that has not been sampled for this long has left its burst behind.
	staleAfter = 20 * time.Millisecond
)

// since returns the time from the clock's low bits at then to now, modulo four seconds.
func since(then uint32, now time.Duration) time.Duration { return time.Duration(uint32(now) - then) }

func (r *record) typicalHold() time.Duration { return time.Duration(r.hold.Load()) }

// beginHold takes a sample. The caller has just got w.
func (r *record) beginHold(w *park.Word, now time.Duration) {
	r.sampledAt.Store(uint32(now))
	w.Flags().Or(park.Timed)
}

// endHold runs in the Unlock that ends a timed section.
func endHold(w *park.Word) {
	now := rt.Now()
	w.Flags().And(^uint32(park.Timed))
	if r := records.Find(w.Flags(), park.Marked); r != nil {
		smooth(&r.hold, since(r.sampledAt.Load(), now))
	}
}

// revise runs the policy for a waiter that arrives now, after a probe if one is due.
func (r *record) revise(w *park.Word, now time.Duration) (t tactic, changed bool) {
	cores, hold := rt.CoresHint(), r.typicalHold()
	switch {
	case cores < 2 || hold == 0 || hold >= longHold:
	case hold < shortHold && cores > 2 && r.choice.keepsPolling(now):
		return poll, false
	case hold >= shortHold:
		// Counting would take long, and the clock is fine enough to tell how soon after
		// the holder got the lock another wants it.
		if w.Flags().Load()&park.Timed != 0 {
			r.noteSolo(hold+min(since(r.sampledAt.Load(), now), hold), hold, now)
		}
	case since(r.probe.Load()&^soloBits, now) > probePeriod:
		// A probe begins at a collision, so it is long enough to see past a cluster of
		// sections. And samples that lie far apart show by themselves that the lock has room.
		var apart time.Duration
		if r.choice.tactic() == poll {
			apart = since(r.sampledAt.Load(), now) / (4 * sampledWaits)
		}
		if apart > 2*hold {
			r.noteSolo(apart, hold, now)
		} else if n, ok := w.CountReleases(max(probedSections*hold, shortestProbe)); ok {
			r.noteSolo(2*(rt.Now()-now)/time.Duration(max(2*n, 1)), hold, now)
		}
	}
	t, _ = decide(Machine{Cores: cores}, r.sample(1))
	return t, r.choice.set(t, now)
}

func (r *record) noteSolo(solo, hold, now time.Duration) {
	share, last := uint32(min(max(solo*wholeHold/hold, 1), soloBits)), r.probe.Load()
	if old := last & soloBits; old != 0 && since(last&^soloBits, now) < 4*probePeriod+16*hold {
		share = (3*old + min(share, 2*old+wholeHold/2) + 2) / 4
	} else if hold < shortHold {
		// A burst is over sooner with every core at work, unless the case is clear. So a
		// close one takes a millisecond of probes to win.
		share = min(3*share, soloBits)
	}
	r.probe.Store(uint32(now)&^soloBits | share)
}

// sample takes the sections of a contended lock to follow one another without a gap.
func (r *record) sample(waiters float64) Sample {
	hold := r.typicalHold()
	return Sample{Waiters: waiters, Hold: hold, Interval: hold, Solo: hold * time.Duration(r.probe.Load()&soloBits) / wholeHold}
}

// smooth moves an average a quarter of the way to d. A goroutine that was preempted
// while being timed must not swamp it: d counts for at most three times the average,
// and replaces an average that is far above it.
func smooth(average *atomics.HiddenUint32, d time.Duration) {
	v := int64(min(max(d, 1), math.MaxInt32))
	if old := int64(average.Load()); old > 0 && old < 8*(v+int64(handOver)) {
		v = old + (min(v, 3*old+int64(handOver))-old)/4
	}
	average.Store(uint32(v))
}
