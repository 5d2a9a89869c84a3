package lockcheck

import (
	"context"
	"math/bits"

	"github.com/lockkit/lockkit/internal/lockcheck/caller"
)

// A Tracker is the part of a lock by which the checker knows it. It has no pointer,
// and always equals its zero value.
//
// Its methods take the name of the lock's declaration, or "" if only the source
// can tell.
type Tracker struct {
	// On 32-bit machines, 64-bit atomics that follow a lock need its size to be a multiple of 8.
	_ [8 - bits.UintSize/8]byte
	// mark is negative zero once the record at this address is this lock's, so
	// overwriting the lock with a new one starts afresh.
	mark float32
}

// Swapping is whether a program's locks may change type in order to be checked. The
// build tag alone changes none; the lockkit command puts true in its place.
const Swapping = false

// A Mode is a way to hold a lock.
type Mode uint8

// The modes.
const (
	Exclusive Mode = iota // of a mutex
	Write                 // of a reader-writer lock
	Read
	queued // a waiting writer's hold on new readers
)

// Waiting says that the caller is about to wait for the lock. [Tracker.Acquired]
// must follow.
//
//go:norace
func (t *Tracker) Waiting(mode Mode, name string) {
	w := waiting{mode: mode}
	caller.Capture(&w.at)
	w.lock = t.enter(name)
	w.lock.shard().unlock()
	setWaiting(w)
	armWatchdog()
}

// Acquired says that the caller has taken the lock, and would have waited for it.
func (t *Tracker) Acquired(mode Mode, name string) { t.acquired(mode, name, true) }

// Tried says that the caller has taken the lock by a call that cannot wait for ever.
func (t *Tracker) Tried(mode Mode, name string) { t.acquired(mode, name, false) }

// AcquireContext reports on a call of lock, which waits for the lock or for ctx.
// A wait with a deadline ends by itself, so it is part of no deadlock.
func (t *Tracker) AcquireContext(ctx context.Context, mode Mode, name string, lock func(context.Context) error) error {
	_, timed := ctx.Deadline()
	if !timed {
		t.Waiting(mode, name)
		defer setWaiting(waiting{})
	}
	err := lock(ctx)
	if err == nil {
		t.acquired(mode, name, !timed)
	}
	return err
}

// InPlaceOfWait calls try, which tries some lock that the caller would otherwise wait
// for with ctx. If that is a checked one, the acquisition counts as such a wait.
func (*Tracker) InPlaceOfWait(ctx context.Context, try func() bool) bool {
	id := caller.ID()
	before, _ := newestHold(id)
	if !try() {
		return false
	}
	_, timed := ctx.Deadline()
	if depth, l := newestHold(id); depth > before && !timed {
		addEdges(id, l).publish()
	}
	return true
}

//go:norace
func (t *Tracker) acquired(mode Mode, name string, blocking bool) {
	var at caller.Stack
	caller.Capture(&at)
	id := caller.ID()

	l := t.enter(name)
	s := goroutineShardOf(id)
	s.lock()
	g := s.goroutine(id)
	g.waiting.lock = nil
	s.addHold(g, l, mode, &at)
	novel := blocking && (g.depth > 1 || mode == Write) && !s.knows(g.chain())
	s.unlock()
	l.shard().unlock()

	if novel {
		addEdges(id, l).publish()
	}
}

// Releasing says that the caller is about to release the lock, whoever took it.
//
//go:norace
func (t *Tracker) Releasing(mode Mode) {
	id := caller.ID()
	shard := lockShardOf(t.address())
	shard.lock()
	var unsettled *hold
	var own bool
	if l := t.record(shard); l != nil {
		var h *hold
		if h, own = l.holdToRelease(id, mode); h != nil && !h.drop() {
			unsettled = h
		}
	}
	shard.unlock()

	if unsettled != nil {
		settle(unsettled, own).publish()
	}
}

// HeldByCaller reports whether the calling goroutine took the lock in that mode, and
// nobody has released it since. In doubt it says yes.
//
//go:norace
func (t *Tracker) HeldByCaller(mode Mode) bool {
	id := caller.ID()
	shard := lockShardOf(t.address())
	shard.lock()
	defer shard.unlock()
	l := t.record(shard)
	return l != nil && (l.holdOf(id, mode) != nil || mode == Read && l.readersUnsure)
}

// Goroutine names the calling goroutine, for [Adopt].
func Goroutine() uint64 { return caller.ID() }

// Adopt makes the locks that a goroutine has taken on the caller's behalf the caller's,
// as if it had tried them here. That goroutine must have done with locks.
//
//go:norace
func Adopt(from uint64) {
	var at caller.Stack
	caller.Capture(&at)
	id := caller.ID()
	s := goroutineShardOf(id)
	for _, l := newestHold(from); l != nil; _, l = newestHold(from) {
		l.shard().lock()
		n := l.holds.last
		for n != nil && n.owner.goroutine != from {
			n = n.prev
		}
		if n == nil { // somebody has released it
			l.shard().unlock()
			continue
		}
		h, mode := n.owner, n.owner.mode
		settled := h.drop()
		s.lock()
		s.addHold(s.goroutine(id), l, mode, &at)
		s.unlock()
		l.shard().unlock()
		if !settled {
			settle(h, false).publish()
		}
	}
}
