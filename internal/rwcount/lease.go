package rwcount

import (
	"time"
	"unsafe" // a lease must not keep its lock alive, so it knows only the address

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/table"
)

// A lease says which lock a column belongs to. Nobody tells it when that lock dies or is
// overwritten; an old lease with no reader in it just goes to the next lock that asks. A lock
// that finds another's address in its lease, as a copy does too, goes back to counting centrally.
type lease struct {
	// access is the owner's address while readers may use the column, and 0 while it is
	// vacant or closed. Only the holder of guard changes it, or the owner's Count.lease.
	access atomics.HiddenUint64
	guard  table.Guard
	terms  table.Global[terms]
}

type terms struct {
	collected uint64 // the column's sum when it was last moved to a central word
	began     time.Duration
	credit    int64
	// The processor that last collected, and its own count then.
	collector int
	own       uint64
}

// unfenced, in access, has readers use plain stores. Closing then takes a handshake.
const unfenced = 1

// tenure is how long a lease is safe from other locks, and how long its owner goes on
// using it without showing afresh that its readers collide.
const tenure = 100 * time.Millisecond

var (
	leases [columns]pad.Cell[lease]
	hand   atomics.HiddenUint32 // goes round the columns
)

func (c *Count) address() uint64 { return uint64(uintptr(unsafe.Pointer(c))) }

// Striped reports whether c has stripes.
func (c *Count) Striped() bool {
	lease := c.lease.Load()
	if lease == 0 {
		return false
	}
	l := &leases[lease].V
	l.guard.Lock()
	defer l.guard.Unlock()
	return l.access.Load()&^unfenced == c.address()
}

// Stripe gives c stripes, with credit for [Count.Collect] to pass on, and reports whether it
// did. The caller holds a read lock, and c must not lie on a stack.
func (c *Count) Stripe(credit int64) bool {
	const tries = 4
	for try := 0; try < tries && c.lease.Load() == 0; try++ {
		if c.StripeIn(int32(1+hand.Add(1)%(columns-1)), credit) {
			return true
		}
	}
	return false
}

// StripeIn is [Count.Stripe] with one column to try.
//
//go:norace
func (c *Count) StripeIn(column int32, credit int64) bool {
	growRows(0)
	l := &leases[column].V
	l.guard.Lock()
	defer l.guard.Unlock()
	t, now := l.terms.Get(), rt.Now()
	vacant := l.access.Load() == 0 || now-t.began > tenure && l.evict(uint32(column))
	if !vacant || !c.lease.CompareAndSwap(0, column) {
		return false
	}
	t.began, t.credit, t.collector = now, credit, -1
	l.access.Store(c.address())
	return true
}

// close keeps readers from the column, and returns how its sum has changed since it was
// last collected. The caller holds the guard.
//
//go:norace
func (l *lease) close(column uint32) (owner, change uint64) {
	mode := l.access.Swap(0)
	if mode&unfenced != 0 {
		fence.Handshake()
	}
	return mode &^ unfenced, sum(column) - l.terms.Get().collected
}

// evict makes the column vacant, unless it counts readers.
//
//go:norace
func (l *lease) evict(column uint32) bool {
	owner, change := l.close(column)
	if int32(change) != 0 {
		l.access.Store(owner)
		return false
	}
	l.terms.Get().collected += change
	return true
}

// mend does what it can about a reader's failure to use the stripes on processor p.
func (c *Count) mend(lease int32, p int) {
	l := &leases[lease].V
	switch l.access.Load() &^ unfenced {
	case c.address():
		growRows(p)
	case 0:
		if !rt.OneIn(16) {
			break // closed for a moment, most likely
		}
		fallthrough
	default:
		if c.lockLease(lease) != nil {
			l.guard.Unlock()
		}
	}
}

// lockLease returns c's lease with its guard held, or nil after making c central if the
// lease is no longer its own.
func (c *Count) lockLease(lease int32) *lease {
	if lease == 0 {
		return nil
	}
	l := &leases[lease].V
	l.guard.Lock()
	if l.access.Load()&^unfenced != c.address() {
		c.lease.CompareAndSwap(lease, 0)
	} else if c.lease.Load() == lease {
		return l
	}
	l.guard.Unlock()
	return nil
}

// A Usage is what stripes have seen, for the owner to judge them by.
type Usage struct {
	Entries uint32 // since they were last collected; if by this processor, then of the others only
	Stripes int
	Expired bool  // their tenure is over
	Credit  int64 // the owner's, kept from one time to the next
}

// Collect moves the stripes' readers, if c has stripes, to the central word. If keep is
// not nil it decides whether c goes on using them, and returns the new credit. If more readers
// have left than entered, Collect puts the count right and says so.
//
//go:norace
func (c *Count) Collect(keep func(Usage) (credit int64, ok bool)) (overdrawn bool) {
	column := c.lease.Load()
	l := c.lockLease(column)
	if l == nil {
		return false
	}
	defer l.guard.Unlock()
	owner, change := l.close(uint32(column))
	t, inside := l.terms.Get(), int32(change)
	t.collected += change
	if inside != 0 {
		c.central.Add(inside)
	}
	for n := c.central.Load(); readers(n) < 0; n = c.central.Load() {
		if c.central.CompareAndSwap(n, n-readers(n)) {
			overdrawn = true
		}
	}
	ok := true
	if keep != nil {
		all := *rows.Load()
		p := rt.Pin() % len(all)
		rt.Unpin()
		own := all[p].counts[column].Load()
		if p == t.collector {
			change -= own - t.own
		}
		t.collector, t.own = p, own
		t.credit, ok = keep(Usage{entries(change), len(all), rt.Now()-t.began > tenure, t.credit})
	}
	if ok {
		l.access.Store(owner)
	} else {
		c.lease.Store(0)
	}
	return overdrawn
}

// HasReaders reports whether c counts a reader, as it does all the while that one is inside.
//
//go:norace
func (c *Count) HasReaders() bool {
	for {
		column := c.lease.Load()
		if l := c.lockLease(column); l != nil {
			defer l.guard.Unlock()
			owner, change := l.close(uint32(column))
			defer l.access.Store(owner)
			return c.Central()+int32(change) > 0
		}
		if n := c.Central(); n > 0 || c.lease.Load() == 0 {
			return n > 0
		}
	}
}

func entries(change uint64) uint32 { return uint32((change - uint64(int32(change))) / oneEntry) }

// Review lets readers leave their fences out until the next [Count.Collect], if there have
// been so many entries since the last and a handshake is cheap. It reports whether the stripes
// have outlasted their tenure with no such gain in sight.
//
//go:norace
func (c *Count) Review(entriesPerStripe int) (expired bool) {
	column := c.lease.Load()
	l := c.lockLease(column)
	if l == nil {
		return false
	}
	defer l.guard.Unlock()
	t, all := l.terms.Get(), *rows.Load()
	if !rt.CanPin || !fence.Cheap() {
		return rt.Now()-t.began > tenure
	}
	change := -t.collected
	for _, r := range all {
		change += r.counts[column].Load()
	}
	if int64(entries(change)) >= int64(entriesPerStripe*len(all)) {
		l.access.Or(unfenced)
	}
	return false
}
