package queuelock

import (
	"context"
	"math/bits"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// Anderson is the array-based queue lock (Anderson 1990; Scott, §4.3). Each
// arrival draws a ticket that names a slot in a ring, and watches that slot.
//
// The ring takes a cache line for each core and is allocated at the first
// contention. It does not limit the number of waiters.
//
// The zero value is unlocked. An Anderson must not be copied after first use.
type Anderson struct {
	_    pad.Line
	next atomics.HiddenUint64 // the next ticket to draw
	_    pad.Line

	// A slot holds the last ticket served through it, not the paper's flag, so
	// that waiters a lap apart can share it.
	ring     atomics.HiddenPointer[ring]
	solo     atomics.HiddenUint64 // the only slot until there is a ring
	sleepers park.TicketQueue
	_        pad.Line

	// The holder's alone.
	ticket uint64
	held   bool
	_      pad.Line
}

// The length of a ring is a power of two, at least 2.
type ring []pad.Cell[atomics.HiddenUint64]

//go:norace
func (r *ring) slot(ticket uint64) *atomics.HiddenUint64 { return &(*r)[ticket&uint64(len(*r)-1)].V }

//go:norace
func newRing() *ring {
	r := make(ring, 1<<bits.Len(uint(rt.Cores())))
	r[0].V.Store(1) // or the slot's zero would serve ticket 0
	return &r
}

// Lock locks l, waiting behind those who came earlier.
func (l *Anderson) Lock() { l.acquire(context.Background()) }

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *Anderson) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && l.acquire(ctx) {
		return nil
	}
	return ctx.Err()
}

func (l *Anderson) acquire(ctx context.Context) bool {
	ticket := l.next.Add(1) - 1
	served := func() bool { return l.served(ticket) }
	if !served() {
		if l.ring.Load() == nil {
			l.ring.CompareAndSwap(nil, newRing())
		}
		t := park.Ticket{Before: ticket, After: ticket + 1}
		if !l.sleepers.Spinner().Until(served) && !l.sleepers.Park(ctx, t, (*turns)(l)) {
			return false
		}
	}
	l.hold(ticket)
	return true
}

//go:norace
func (l *Anderson) hold(ticket uint64) {
	race.Locked(l)
	l.ticket, l.held = ticket, true
}

// served looks at solo even when there is a ring: the releaser may not have
// seen the ring yet.
func (l *Anderson) served(ticket uint64) bool {
	if r := l.ring.Load(); r != nil && r.slot(ticket).Load() == ticket {
		return true
	}
	return l.solo.Load() == ticket
}

func (l *Anderson) slot(ticket uint64) *atomics.HiddenUint64 {
	if r := l.ring.Load(); r != nil {
		return r.slot(ticket)
	}
	return &l.solo
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
func (l *Anderson) TryLock() bool {
	ticket := l.next.Load()
	if !l.served(ticket) || !l.next.CompareAndSwap(ticket, ticket+1) {
		return false
	}
	l.hold(ticket)
	return true
}

// Unlock unlocks l. It panics if l is not locked.
//
//go:norace
func (l *Anderson) Unlock() {
	if !l.held {
		panic("lockkit: Unlock of unlocked queuelock.Anderson")
	}
	l.held = false
	race.Unlocking(l)
	l.sleepers.Serve(l.ticket+1, l.slot(l.ticket+1), (*turns)(l))
}

// turns is an Anderson as its sleepers see it.
type turns Anderson

func (l *turns) Due(t park.Ticket, _ bool) bool { return (*Anderson)(l).served(t.Before) }

func (l *turns) Skip(run park.Ticket) { (*Anderson)(l).slot(run.After).Store(run.After) }
