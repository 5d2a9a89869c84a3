package nonblocking

import (
	"slices"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// A Counter is an int64 that many cores can add to without slowing each other down.
// Use it for a number that is often changed and seldom read. The zero value is zero,
// and it wraps around like an int64.
//
// It is one word until two adds collide. From then on each processor adds to a stripe
// of its own, which takes two cache lines and is allocated when first needed.
type Counter struct {
	base    atomics.Int64
	stripes atomics.Pointer[[]*stripe] // by processor; a longer list has the same stripes first
}

type stripe struct {
	_   pad.Line
	sum atomics.Int64
	_   pad.Line
}

// Add adds delta.
func (c *Counter) Add(delta int64) { c.add(delta, (*Counter).addToStripe) }

// add takes the slow path as an argument, which keeps Add within the inliner's budget.
func (c *Counter) add(delta int64, addToStripe func(*Counter, int64)) {
	if c.stripes.Load() == nil {
		if c.base.Load()+delta == c.base.Add(delta) {
			return
		}
		delta = 0 // it is counted, and only the stripe is missing
	}
	addToStripe(c, delta)
}

func (c *Counter) addToStripe(delta int64) {
	p := rt.Pin()
	rt.Unpin() // the add is atomic, so a move costs only speed
	stripes := c.stripes.Load()
	for ; stripes == nil || p >= len(*stripes); stripes = c.stripes.Load() {
		c.stripes.CompareAndSwap(stripes, lengthened(stripes, p+1))
	}
	(*stripes)[p].sum.Add(delta)
}

func lengthened(old *[]*stripe, n int) *[]*stripe {
	var stripes []*stripe
	if old != nil {
		stripes = slices.Clone(*old)
	}
	for len(stripes) < n {
		stripes = append(stripes, new(stripe))
	}
	return &stripes
}

// Load returns the sum of every Add that returned before it was called, and of any of
// those that overlap it. So it is exact when nobody is adding, and never goes down if
// no delta is negative. Otherwise it may be a value that the counter never had: of an
// Add(1) and a later Add(-1), it may count only the second.
func (c *Counter) Load() int64 {
	sum := c.base.Load()
	if stripes := c.stripes.Load(); stripes != nil {
		for _, s := range *stripes {
			sum += s.sum.Load()
		}
	}
	return sum
}
