package numa

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// RH is the lock of Radović and Hagersten for two nodes (Scott, §4.4.2). Each node
// has a lock word of its own, and the lock is in one of them at a time. Of the
// waiters on the other node, only one watches it there. A release reserves the lock
// for the holder's neighbours if any wait, except now and then. Once a sleeper has
// waited for a millisecond, newcomers stand back for it, wherever it is.
//
// With more than two nodes, the lower and the upper half each count as one.
//
// The zero value is unlocked. An RH must not be copied, nor its Placement changed,
// after first use.
type RH struct {
	_ pad.Line

	// Placement says where callers are. The zero value suits this machine.
	Placement Placement `json:"-"`

	// Written only once somebody sleeps. The lock is not one word, so they sleep on line,
	// and its holder alone on freed.
	delays   delays
	line     park.Word
	freed    park.Cond
	starving atomics.HiddenBool // the holder of line has waited too long

	sides [2]pad.Cell[atomics.HiddenUint32] // see state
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

func (l *RH) state(s side) rhState { return rhState(l.sides[s].V.Load() ^ uint32(s)) }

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

// SetNearDelays sets the first and the longest pause of a waiter on the holder's node, as
// [spinlock.Backoff.SetDelays] does. The defaults are 1 µs and 16 µs.
func (l *RH) SetNearDelays(first, longest time.Duration) error {
	return l.delays.near.Set(first, longest)
}

// SetFarDelays sets those of a waiter on another node. The defaults are 16 µs and 128 µs.
func (l *RH) SetFarDelays(first, longest time.Duration) error {
	return l.delays.far.Set(first, longest)
}

// Lock locks l, waiting until it is free.
func (l *RH) Lock() {
	if l.starving.Load() || !l.takeHere(l.quickSide()) {
		_ = l.acquire(context.Background())
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *RH) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || !l.starving.Load() && l.takeHere(l.quickSide()) {
		return err
	}
	return l.acquire(ctx)
}

// TryLock locks l if it is free, and reports whether it did.
func (l *RH) TryLock() bool { return !l.starving.Load() && l.takeAnywhere(l.quickSide()) }

// takeHere takes the lock if it is free on side s.
func (l *RH) takeHere(s side) bool {
	if state := l.state(s); !state.free() || !l.change(s, state, taken) {
		return false
	}
	l.hold(s)
	return true
}

func (l *RH) hold(s side) {
	race.Locked(l)
	l.held, l.side = true, s
}

// fetch takes the lock to side s if the other side is still in the state seen.
func (l *RH) fetch(s side, seen rhState) bool {
	if !l.change(s.other(), seen, away) {
		return false
	}
	l.set(s, taken)
	l.hold(s)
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

func (l *RH) acquire(ctx context.Context) error {
	if !l.starving.Load() && !l.freed.Occupied() && l.spin() {
		return nil
	}
	since := rt.Now()
	if !l.line.TryLock() && !l.line.Wait(ctx, park.Blocking, l.line.TryLock) {
		return ctx.Err()
	}
	defer l.leaveLine()
	for defeats := 0; ; defeats++ {
		if park.Starving(since, defeats) {
			l.starving.Store(true)
		}
		if !l.freed.ParkOnce(ctx, park.Napping, l.free) {
			return ctx.Err()
		}
		if l.spin() {
			return nil
		}
	}
}

func (l *RH) leaveLine() {
	if l.starving.Load() {
		l.starving.Store(false)
	}
	l.line.Release(nil)
}

func (l *RH) spin() bool {
	s := l.callersSide()
	watching := false
	for pacer := l.delays.pacer(); ; {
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
	s := l.side
	l.held = false
	race.Unlocking(l)
	if !l.change(s, taken, vacant) {
		if rt.OneIn(rhFairness) {
			l.set(s, vacant)
		} else {
			l.set(s, reserved)
		}
	}
	l.freed.Broadcast()
}
