package numa

import (
	"cmp"
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/queuelock"
)

// Cohort is the cohort lock of Dice, Marathe and Shavit (Scott, §4.4.2), with
// [queuelock.MCS] at both levels. Waiters line up for the local lock of their node,
// and its holder lines up for the global lock. A release leaves the global lock to
// the next waiter of the same node, a limited number of times in a row. Nodes take
// turns in arrival order, as do the waiters of a node, so nobody starves.
//
// Whoever finds the global lock free takes only that, and so does everybody if
// there is one node. The local locks are allocated at the first contention.
//
// The zero value is unlocked. A Cohort must not be copied, nor its fields changed,
// after first use.
type Cohort struct {
	_ pad.Line

	// Placement says where callers are. The zero value suits this machine.
	Placement Placement `json:"-"`

	// MaxHandOvers is how many times in a row the lock may pass within a node
	// before the other nodes get their turn. Zero means 64, and less means never.
	MaxHandOvers int `json:"-"`

	cohorts atomics.HiddenPointer[[]cohort]
	global  queuelock.MCS // padded on both sides

	// The holder's alone.
	held bool
	via  *cohort // the local lock that it holds, if any
	_    pad.Line
}

const defaultHandOvers = 64

// A cohort is the waiters of one node.
type cohort struct {
	local queuelock.MCS

	// state counts the waiters for local, and says whether the global lock has
	// been left to them. They share a word so that the last waiter cannot give up
	// unaware of a bequest.
	state     atomics.HiddenInt32
	handOvers int // in this turn; the holder's alone
}

const (
	bequeathed = 1 << iota
	oneWaiter
)

// Lock locks l, waiting for its node's turn and then for its own.
func (l *Cohort) Lock() {
	if l.Placement.knownNodes() == 1 {
		l.global.Lock()
		l.hold(nil)
	} else if !l.TryLock() {
		l.acquire(context.Background())
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *Cohort) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (l.TryLock() || l.acquire(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks l if it is free, and reports whether it did.
func (l *Cohort) TryLock() bool {
	if !l.global.TryLock() {
		return false
	}
	l.hold(nil)
	return true
}

// hold tells the race detector what the MCS locks do not: they are unlocked out of
// its sight, or giving up would order their waiters.
func (l *Cohort) hold(via *cohort) {
	race.Locked(l)
	l.held, l.via = true, via
}

func (l *Cohort) acquire(ctx context.Context) bool {
	c := l.callersCohort()
	if c == nil {
		if l.global.LockContext(ctx) != nil {
			return false
		}
	} else if !c.acquire(ctx, &l.global) {
		return false
	}
	l.hold(c)
	return true
}

// callersCohort returns nil if there is one node.
//
//go:norace
func (l *Cohort) callersCohort() *cohort {
	p := l.Placement.resolve()
	if p.nodes == 1 {
		return nil
	}
	if l.cohorts.Load() == nil {
		l.cohorts.CompareAndSwap(nil, new(make([]cohort, p.nodes)))
	}
	return &(*l.cohorts.Load())[p.Node()]
}

// acquire takes the local lock and the global one, or neither.
//
//go:norace
func (c *cohort) acquire(ctx context.Context, global *queuelock.MCS) bool {
	c.state.Add(oneWaiter)
	if c.local.LockContext(ctx) != nil {
		// If another waiter comes before the swap, the bequest is that one's.
		if c.state.Add(-oneWaiter) == bequeathed && c.state.CompareAndSwap(bequeathed, 0) {
			race.Hide(global.Unlock)
		}
		return false
	}
	// While we hold local and are still counted, nobody makes or withdraws a bequest.
	bequest := c.state.Load() & bequeathed
	c.state.Add(-oneWaiter - bequest)
	if bequest != 0 {
		c.handOvers++
		return true
	}
	if global.LockContext(ctx) != nil {
		race.Hide(c.local.Unlock)
		return false
	}
	c.handOvers = 0
	return true
}

// bequeath leaves the global lock to the waiters, if there are any.
func (c *cohort) bequeath() bool {
	for state := c.state.Load(); state != 0; state = c.state.Load() {
		if c.state.CompareAndSwap(state, state|bequeathed) {
			return true
		}
	}
	return false
}

// Unlock unlocks l. It panics if l is not locked.
//
//go:norace
func (l *Cohort) Unlock() {
	if !l.held {
		panic("lockkit: Unlock of unlocked numa.Cohort")
	}
	c := l.via
	l.held, l.via = false, nil
	race.Unlocking(l)
	if c == nil || c.handOvers >= cmp.Or(l.MaxHandOvers, defaultHandOvers) || !c.bequeath() {
		race.Hide(l.global.Unlock)
	}
	if c != nil {
		race.Hide(c.local.Unlock)
	}
}
