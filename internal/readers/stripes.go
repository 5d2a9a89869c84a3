package readers

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// CanUnfence reports whether this build can count readers with plain stores.
const CanUnfence = fence.Asymmetric && rt.CanPin && !race.Enabled

// A crowd is the state that a [Count] grows when it is contended.
type crowd[T any] struct {
	_       pad.Line
	stripes []pad.Cell[stripe] // set once, before the gate first says striped
	_       pad.Line
	drained wait.Cond
	owner   T
}

// A stripe is one processor's counters. The low half of each is readers in less
// readers out, and may be negative; the high half counts entries. Both wrap.
type stripe struct {
	pinned atomics.Uint64 // written only while pinned to that processor
	shared atomics.Uint64 // added to atomically, from anywhere
}

const (
	oneEntry = 1 << 32
	arrival  = oneEntry + 1

	// milestone is how many entries a stripe sees from one [Milestone] to the next.
	milestone = 4096
)

// sharedCounter returns the counter for the caller's processor. Processors that
// were added after the stripes were made double up.
func (c *crowd[T]) sharedCounter() *atomics.Uint64 {
	race.Acquire(&c.stripes)
	p := rt.Pin()
	rt.Unpin()
	if p >= len(c.stripes) {
		p %= len(c.stripes)
	}
	return &c.stripes[p].V.shared
}

func (c *crowd[T]) sum() (sum uint64) {
	race.Acquire(&c.stripes)
	for i := range c.stripes {
		s := &c.stripes[i].V
		sum += race.Peek64(&s.pinned) + race.Peek64(&s.shared)
	}
	return sum
}

func add(n *atomics.Uint64, delta uint64) uint64 {
	race.Disable()
	v := n.Add(delta)
	race.Enable()
	return v
}

func (c *Count[T]) grow() *crowd[T] {
	if c.crowd.Load() == nil {
		grown := new(crowd[T])
		race.Release(grown) // for wakeWriter
		c.crowd.CompareAndSwap(nil, grown)
	}
	return c.crowd.Load()
}

// Grow returns the owner's state, which it allocates if need be.
func (c *Count[T]) Grow() *T { return &c.grow().owner }

// Grown returns the owner's state, or nil if there is none yet.
func (c *Count[T]) Grown() *T {
	if crowd := c.crowd.Load(); crowd != nil {
		return &crowd.owner
	}
	return nil
}

// Striped reports whether readers count themselves in stripes.
func (c *Count[T]) Striped() bool { return race.Peek32(&c.gate)&striped != 0 }

// Unfenced reports whether they do so with plain stores.
func (c *Count[T]) Unfenced() bool { return race.Peek32(&c.gate)&unfenced != 0 }

// Stripe sends readers to the stripes, with fences. The caller holds the line, and
// c is central and open.
func (c *Count[T]) Stripe() {
	if crowd := c.grow(); crowd.stripes == nil {
		n := rt.Procs()
		crowd.stripes = make([]pad.Cell[stripe], n+1)[:n] // the spare one is padding
		race.Release(&crowd.stripes)
	}
	race.Disable()
	c.gate.Store(striped)
	race.Enable()
}

// Stripes returns the number of stripes. The caller holds the line, and c is striped.
func (c *Count[T]) Stripes() int { return len(c.crowd.Load().stripes) }

// Unfence lets readers leave their fences out, where the build allows, until the
// next [Count.Close]. The caller holds the line, and c is striped and open.
func (c *Count[T]) Unfence() {
	if CanUnfence {
		c.gate.Store(striped | unfenced)
	}
}

// Centralize sends readers back to the central word. The caller holds the write
// lock, and empty is the census that let it in.
//
// A fresh census would not do, since it might include a reader who is being turned
// away. One that came to zero cannot have.
func (c *Count[T]) Centralize(empty Census) {
	balance := int32(empty.stripes)
	add(c.crowd.Load().sharedCounter(), uint64(-int64(balance)))
	c.addCentral(balance)
	c.gate.Store(closed)
}
