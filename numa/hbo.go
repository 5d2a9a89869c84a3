package numa

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/wait"
)

// HBO is the hierarchical backoff lock of Radović and Hagersten (Scott, §4.4.2).
// Its one word names the holder's node. Waiters on that node back off briefly and
// the others for long, so the lock tends to stay where it is. Its size does not
// depend on the number of nodes. A waiter can starve, and so can a whole node.
//
// The zero value is unlocked. An HBO must not be copied, nor its Placement changed,
// after first use.
type HBO struct {
	// Placement says where callers are. The zero value suits this machine.
	Placement Placement `json:"-"`

	_     pad.Line
	owner atomics.Uint32 // 1 more than the holder's node, or 0 if free
	lobby wait.Lobby
	_     pad.Line
}

// Lock locks l, waiting until it is free.
func (l *HBO) Lock() {
	if !l.owner.CompareAndSwap(0, l.quickTag()) {
		_ = l.acquire(context.Background())
	}
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *HBO) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || l.TryLock() {
		return err
	}
	return l.acquire(ctx)
}

// TryLock locks l if it is free, and reports whether it did.
func (l *HBO) TryLock() bool { return l.free() && l.owner.CompareAndSwap(0, l.quickTag()) }

// tag is what the caller writes into owner.
func (l *HBO) tag() uint32 { return uint32(l.Placement.Node()) + 1 }

func (l *HBO) quickTag() uint32 {
	if l.Placement.knownNodes() > 1 {
		return l.tag()
	}
	return 1
}

func (l *HBO) free() bool { return race.Peek32(&l.owner) == 0 }

func (l *HBO) acquire(ctx context.Context) error { return l.lobby.Acquire(ctx, l.spin, l.free) }

func (l *HBO) spin() bool {
	tag := l.tag() // anew after each sleep, which may have moved us
	for pacer := newPacer(); ; {
		owner := race.Peek32(&l.owner)
		if owner == 0 {
			if l.owner.CompareAndSwap(0, tag) {
				return true
			}
			owner = race.Peek32(&l.owner)
		}
		if !pacer.pause(owner == tag || owner == 0) {
			return false
		}
	}
}

// Unlock unlocks l. It panics if l is not locked.
func (l *HBO) Unlock() {
	if l.owner.Swap(0) == 0 {
		panic("lockkit: Unlock of unlocked numa.HBO")
	}
	l.lobby.Released()
}
