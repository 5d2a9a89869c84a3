package rwcount

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/table"
)

// The stripes of all locks lie in one table, after BRAVO (Dice and Kogan), with a row for
// each processor. A lock leases a column. So it needs no pointer, and owns no memory that
// its death would have to free.

// columns is how many locks can be striped at once, and one more: there is no column 0.
const columns = 512

type row struct {
	_ pad.Line
	// busy is the column that a reader is at, from before it checks that it may until it
	// has counted. So whoever closes a column and then sees no row busy has the final sum.
	busy atomics.HiddenUint32
	// The low half of each count is readers in less readers out, and may be negative; the
	// high half counts entries. Both wrap.
	counts [columns]atomics.HiddenUint64
	_      pad.Line
}

const (
	oneEntry = 1 << 32
	arrival  = oneEntry + 1
	// milestone is how many entries a stripe sees between two looks at its mode.
	milestone = 4096
)

var (
	rows      atomics.HiddenPointer[[]*row] // only ever grows
	rowsGuard table.Guard
)

// EnterStripe lets a reader in by its processor's stripe. It fails if c is closed or the
// stripes are not to be had. review is true while Word is admitting readers, and once in
// some thousands of entries that paid for a fence, which is the time for [Count.Review].
func (c *Count) EnterStripe(lease int32) (entered, review bool) {
	return c.addToStripe(lease, false)
}

// Unfenced is the quickest way in or out, for a lock whose stripes need no fence and that
// nobody else is busy with. It reports whether it worked.
//
//go:norace
func (c *Count) Unfenced(lease int32, leaving bool) (added bool) {
	column := uint32(lease) % columns
	access, mode := &leases[column].V.access, c.address()|unfenced
	if access.Load() != mode {
		return false
	}
	p := rt.Pin()
	if all := *rows.Load(); uint(p) < uint(len(all)) {
		r := all[p]
		fence.StoreRelease(&r.busy, column)
		if access.Load() == mode { // first; see addToStripe
			delta, obstacle := uint64(arrival), c.Word.Held.Load()
			if leaving {
				delta, obstacle = ^uint64(0), uint32(c.central.Load())
			}
			if added = obstacle == 0; added {
				fence.StoreRelease64(&r.counts[column], r.counts[column].Load()+delta)
			}
		}
		fence.StoreRelease(&r.busy, 0)
	}
	rt.Unpin()
	return added
}

// addToStripe counts a reader in while c is open, or out while the central word is zero.
//
//go:norace
func (c *Count) addToStripe(lease int32, leaving bool) (added, review bool) {
	column := uint32(lease) % columns
	access := &leases[column].V.access
	mode, all := access.Load(), rows.Load()
	p := rt.Pin()
	if mode&^unfenced != c.address() || p >= len(*all) {
		rt.Unpin()
		c.mend(lease, p)
		return false, false
	}
	r := (*all)[p]
	if !r.busy.CompareAndSwap(0, column) { // without pinning, rows are shared
		rt.Unpin()
		return false, false
	}
	// In this order: a writer that had come and gone before the first look has left its
	// readers in the central word.
	delta := uint64(arrival)
	if added = access.Load() == mode; leaving {
		delta, added = ^uint64(0), added && c.central.Load() == 0
	} else {
		held := c.Word.Held.Load()
		added, review = added && held&1 == 0, held != 0
	}
	if added {
		n := r.counts[column].Load() + delta
		fence.StoreRelease64(&r.counts[column], n)
		review = review || mode&unfenced == 0 && n/oneEntry%milestone == 0
	}
	fence.StoreRelease(&r.busy, 0)
	rt.Unpin()
	return added, review
}

// growRows makes sure of a row for processor p, and for all that there are.
//
//go:norace
func growRows(p int) {
	if all := rows.Load(); all != nil && p < len(*all) {
		return
	}
	grown := new([]*row)
	*grown = make([]*row, max(p+1, rt.Procs()))
	rowsGuard.Lock()
	defer rowsGuard.Unlock()
	var old []*row
	if all := rows.Load(); all != nil {
		old = *all
	}
	if len(old) >= len(*grown) {
		return
	}
	for i := range *grown {
		if i < len(old) {
			(*grown)[i] = old[i]
		} else {
			(*grown)[i] = new(row)
		}
	}
	rows.Store(grown)
}

// sum adds up a closed column.
//
//go:norace
func sum(column uint32) (total uint64) {
	for _, r := range *rows.Load() {
		table.Await(func() bool { return r.busy.Load() != column })
		total += r.counts[column].Load()
	}
	return total
}
