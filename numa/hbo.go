package numa

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// HBO is the hierarchical backoff lock of Radović and Hagersten (Scott, §4.4.2).
// Its one word names the holder's node. Waiters on that node back off briefly and
// the others for long, so the lock tends to stay where it is. Its size does not
// depend on the number of nodes. A sleeper that has been losing for a millisecond is
// handed the lock, wherever it is.
//
// The zero value is unlocked. An HBO must not be copied, nor its Placement changed,
// after first use.
type HBO struct {
	// Placement says where callers are. The zero value suits this machine.
	Placement Placement `json:"-"`

	_      pad.Line
	word   park.Word // Held is 1 more than the holder's node
	delays delays
	_      pad.Line
}

// SetNearDelays sets the first and the longest pause of a waiter on the holder's node, as
// [spinlock.Backoff.SetDelays] does. The defaults are 1 µs and 16 µs.
func (l *HBO) SetNearDelays(first, longest time.Duration) error {
	return l.delays.near.Set(first, longest)
}

// SetFarDelays sets those of a waiter on another node. The defaults are 16 µs and 128 µs.
func (l *HBO) SetFarDelays(first, longest time.Duration) error {
	return l.delays.far.Set(first, longest)
}

// Lock locks l, waiting until it is free.
func (l *HBO) Lock() {
	if !l.take() {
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
func (l *HBO) TryLock() bool { return l.word.Held.Load() == 0 && l.take() }

func (l *HBO) take() bool {
	if !l.word.Held.CompareAndSwap(0, l.quickTag()) {
		return false
	}
	race.Locked(&l.word)
	return true
}

// tag is what the caller writes into the word.
func (l *HBO) tag() uint32 { return uint32(l.Placement.resolve().Node()) + 1 }

func (l *HBO) quickTag() uint32 {
	if l.Placement.knownNodes() > 1 {
		return l.tag()
	}
	return 1
}

func (l *HBO) acquire(ctx context.Context) error {
	if !l.word.SpinThenWait(ctx, l.spin) {
		return ctx.Err()
	}
	if tag := l.tag(); l.word.Held.Load() != tag {
		l.word.Held.Store(tag) // it was handed to us
	}
	race.Locked(&l.word)
	return nil
}

func (l *HBO) spin() bool {
	tag := l.tag() // anew after each sleep, which may have moved us
	for pacer := l.delays.pacer(); ; {
		owner := l.word.Held.Load()
		if owner == 0 {
			if l.word.Held.CompareAndSwap(0, tag) {
				return true
			}
			owner = l.word.Held.Load()
		}
		if !pacer.pause(owner == tag || owner == 0) {
			return false
		}
	}
}

// Unlock unlocks l. It panics if l is not locked.
func (l *HBO) Unlock() {
	if l.word.Held.Load() == 0 {
		panic("lockkit: Unlock of unlocked numa.HBO")
	}
	race.Unlocking(&l.word)
	l.word.Release(nil)
}
