package nonblocking

import "github.com/lockkit/lockkit/internal/pad"

// FetchAndAdd is a wait-free counter built from compare-and-swap alone: a
// [WriteAndFArray] that sums what each party has added. Add takes O(log³ parties)
// steps and Load takes one. It wraps around like an int64.
//
// [sync/atomic.Int64] is far faster, and is wait-free too where the processor has
// an atomic add. FetchAndAdd bounds the steps where that add is a retry loop.
type FetchAndAdd struct {
	sum   *WriteAndFArray[int64]
	added []pad.Cell[int64]
}

// NewFetchAndAdd returns a counter at zero for 1 to [MaxParties] parties.
func NewFetchAndAdd(parties int) *FetchAndAdd {
	checkCount("NewFetchAndAdd", "parties", parties)
	return &FetchAndAdd{
		sum:   NewWriteAndFArray(parties, 0, func(a, b int64) int64 { return a + b }),
		added: make([]pad.Cell[int64], parties),
	}
}

// Add adds delta, and returns the value from before. (The Add of package atomic
// returns the value from after.)
func (c *FetchAndAdd) Add(party int, delta int64) (old int64) {
	checkIndex("FetchAndAdd", "party", party, len(c.added))
	added := &c.added[party].V
	*added += delta
	return c.sum.WriteAndF(party, *added) - delta
}

// Load returns the value. Any goroutine may call it.
func (c *FetchAndAdd) Load() int64 { return c.sum.Read() }
