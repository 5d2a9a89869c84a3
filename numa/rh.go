package numa

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// RH is the lock of Radović and Hagersten for two nodes (Scott, §4.4.2). Each node
// has a lock word of its own, and the lock is in one of them at a time. Of the
// waiters on the other node, only one watches it there. A release reserves the lock
// for the holder's neighbours if any wait, except now and then. A waiter can starve,
// and so can a whole node.
//
// With more than two nodes, the lower and the upper half each count as one.
//
// The zero value is unlocked. An RH must not be copied, nor its Placement changed,
// after first use.
type RH struct {
	_ pad.Line

	// Placement says where callers are. The zero value suits this machine.
	Placement Placement `json:"-"`

	lobby wait.Lobby
	sides [2]pad.Cell[atomics.Uint32] // see state
	_     pad.Line

	// The holder's alone.
	held bool
	side side
	_    pad.Line
}

// A side is 0 or 1.
type side uint32

func (s side) other() side { return s ^ 1 }

// An rhState is what a side knows. The lock is on at most one side: it is away from
// both while a new holder carries it across.
type rhState uint32

const (
	vacant   rhState = iota // free for anybody
	away                    // the lock is on the other side
	watched                 // away, and a waiter of this side watches it there
	reserved                // free, but meant for this side
	taken                   // held
	wanted                  // held, and somebody on this side waits
)

// One in rhFairness releases ignores the waiting neighbours.
const rhFairness = 64

// encode makes the zero value vacant on side 0 and away on side 1.
func (s side) encode(state rhState) uint32 { return uint32(state) ^ uint32(s) }

func (l *RH) state(s side) rhState { return rhState(race.Peek32(&l.sides[s].V) ^ uint32(s)) }

func (l *RH) set(s side, state rhState) { l.sides[s].V.Store(s.encode(state)) }

func (l *RH) change(s side, from, to rhState) bool {
	return l.sides[s].V.CompareAndSwap(s.encode(from), s.encode(to))
}

func (state rhState) free() bool { return state == vacant || state == reserved }

func (l *RH) free() bool { return l.state(0).free() || l.state(1).free() }

func (l *RH) callersSide() side {
	p := l.Placement.resolve()
	if 2*p.Node() >= p.nodes {
		return 1
	}
	return 0
}

func (l *RH) quickSide() side {
	if l.Placement.knownNodes() > 1 {
		return l.callersSide()
	}
	return 0
}

// Lock locks l, waiting until it is free.
func (l *RH) Lock() {
	if !l.takeHere(l.quickSide()) {
		_ = l.acquire(context.Background())
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *RH) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || l.takeHere(l.quickSide()) {
		return err
	}
	return l.acquire(ctx)
}

// TryLock locks l if it is free, and reports whether it did.
func (l *RH) TryLock() bool { return l.takeAnywhere(l.quickSide()) }

// takeHere takes the lock if it is free on side s.
func (l *RH) takeHere(s side) bool {
	if state := l.state(s); !state.free() || !l.change(s, state, taken) {
		return false
	}
	l.held, l.side = true, s
	return true
}

// fetch takes the lock to side s if the other side is still in the state seen.
func (l *RH) fetch(s side, seen rhState) bool {
	if !l.change(s.other(), seen, away) {
		return false
	}
	l.set(s, taken)
	l.held, l.side = true, s
	return true
}

// takeAnywhere ignores a reservation: those that it was meant for may have gone
// to sleep or given up.
func (l *RH) takeAnywhere(s side) bool {
	if l.takeHere(s) {
		return true
	}
	there := l.state(s.other())
	return there.free() && l.fetch(s, there)
}

func (l *RH) acquire(ctx context.Context) error { return l.lobby.Acquire(ctx, l.spin, l.free) }

func (l *RH) spin() bool {
	s := l.callersSide()
	watching := false
	for pacer := newPacer(); ; {
		state := l.state(s)
		watching = watching && state == watched
		switch state {
		case vacant, reserved:
			if l.takeHere(s) {
				return true
			}
		case taken:
			l.change(s, taken, wanted)
		case away:
			watching = l.change(s, away, watched)
		}
		if watching && l.state(s.other()) == vacant && l.fetch(s, vacant) {
			return true
		}
		if !pacer.pause(!watching) {
			break
		}
	}
	if watching {
		l.change(s, watched, away) // a sleeper cannot watch for its neighbours
	}
	return l.takeAnywhere(s)
}

// Unlock unlocks l. It panics if l is not locked.
func (l *RH) Unlock() {
	if !l.held {
		panic("lockkit: Unlock of unlocked numa.RH")
	}
	l.held = false
	if s := l.side; !l.change(s, taken, vacant) {
		if rt.OneIn(rhFairness) {
			l.set(s, vacant)
		} else {
			l.set(s, reserved)
		}
	}
	l.lobby.Released()
}
