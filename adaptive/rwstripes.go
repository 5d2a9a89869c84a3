package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/rwcount"
)

// An RWMutex moves between three ways of counting readers, each cheaper for a
// reader and dearer for a writer than the one before:
//
//	central  → striped   when readers collide
//	striped  → unfenced  after a long run of reads without a write
//	unfenced → striped   at any write, which pays for one handshake
//	striped  → central   when other cores read too little between writes, and now and
//	                     then to see whether readers still collide
const (
	// A write to a striped lock costs what striping saves on this many reads, and
	// readsPerStripe more for each stripe that it visits.
	readsPerWrite  = 400
	readsPerStripe = 4
	// Striping starts with credit for this many writes, and can save up for this many.
	initialWrites, savedWrites = 4, 32
	// After striping has lost, it is not tried again for this long: many times what the
	// try cost, as in BRAVO (Dice and Kogan).
	stripesInhibited = 4 * time.Millisecond
	// This many fenced reads for each stripe cost several handshakes.
	readsToUnfence = 2048
)

// crowding, in record.unstripedAt, says that readers were last seen to come and go all the time.
const crowding = 1

// considerStripes is called by a reader who is in, and was not alone. Now and then it
// watches the count for a moment: readers who merely stay long cost each other nothing.
func (m *RWMutex) considerStripes() {
	const sampled, looks, colliding = 128, 8, 2
	if !rt.OneIn(sampled) || m.count.Lease() != 0 || rt.CoresHint() < 2 {
		return
	}
	changes, last := 0, m.count.Central()
	for range looks {
		rt.Delay(firstPause)
		if n := m.count.Central(); n != last {
			changes, last = changes+1, n
		}
	}
	if changes < colliding {
		return
	}
	// A lock that gets a record is in memory that Go manages, and not on a stack.
	r := records.Claim(m.count.Word.Flags(), park.Marked)
	if r == nil {
		return
	}
	if changes > colliding {
		r.unstripedAt.Or(crowding)
	} else {
		r.unstripedAt.And(^uint32(crowding))
	}
	if at := r.unstripedAt.Load() &^ crowding; at == 0 || since(at, rt.Now()) > stripesInhibited {
		m.stripe(r)
	}
}

func (m *RWMutex) stripe(r *record) {
	if m.count.Stripe(initialWrites * (readsPerWrite + readsPerStripe*int64(rt.CoresHint()))) {
		r.switches.Add(1)
	} else {
		r.inhibitStripes()
	}
}

func (r *record) inhibitStripes() {
	r.unstripedAt.Store(uint32(rt.Now())&^crowding | r.unstripedAt.Load()&crowding)
}

// crowded reports whether readers follow one another closely, and stripes have just failed to help.
func (m *RWMutex) crowded() bool {
	r := records.Find(m.count.Word.Flags(), park.Marked)
	if r == nil || m.count.Lease() != 0 {
		return false
	}
	at := r.unstripedAt.Load()
	return at&crowding != 0 && since(at&^crowding, rt.Now()) < 2*stripesInhibited
}

// collect brings all readers into the central word, for a writer who has closed m.
func (m *RWMutex) collect() {
	if m.count.Lease() == 0 {
		return
	}
	overdrawn := m.count.Collect(func(u rwcount.Usage) (int64, bool) {
		cost := readsPerWrite + readsPerStripe*int64(u.Stripes)
		credit := min(u.Credit+int64(u.Entries), savedWrites*cost) - cost
		keep := credit >= 0 && !u.Expired
		if !keep {
			m.unstriped(credit < 0)
		}
		return credit, keep
	})
	if overdrawn {
		m.release()
		panic(rwEarlierMisuse)
	}
}

// review is called by a reader that entered by a stripe, when that asks for it.
func (m *RWMutex) review() {
	if m.count.Word.Admitting() {
		m.count.Word.MakeWay()
	} else if m.count.Review(readsToUnfence) {
		m.count.Collect(func(rwcount.Usage) (int64, bool) {
			m.unstriped(false)
			return 0, false
		})
	}
}

func (m *RWMutex) unstriped(lost bool) {
	if r := records.Find(m.count.Word.Flags(), park.Marked); r != nil {
		if r.switches.Add(1); lost {
			r.inhibitStripes()
		}
	}
}
