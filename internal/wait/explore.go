//go:build explore

package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A Guard is a mutex of the simulated machine.
type Guard struct {
	held atomics.Bool
	_    uint32 // as large as a sync.Mutex
}

// Lock locks g.
func (g *Guard) Lock() {
	for locked := false; !locked; {
		sim.Await(func() bool { return !g.held.Load() })
		sim.Merged(func() { locked = g.TryLock() })
	}
}

// TryLock locks g if it is free, and reports whether it did.
func (g *Guard) TryLock() bool { return !g.held.Swap(true) }

// Unlock unlocks g. It is no step of its own, since delaying it only delays others.
func (g *Guard) Unlock() {
	sim.Merged(func() {
		if !g.held.Swap(false) {
			sim.Fail("unlocks a free Guard")
		}
	})
}

// A Pool recycles the records that waiters stand in line with.
type Pool[T any] = sim.FreeList[T]

type bed struct {
	rung atomics.Bool
	used bool      // like the native one, it can ring from its second sleep
	_    [2]uint64 // as large as the native one
}

func (b *bed) canRing() bool { return b.used }

func (b *bed) awaitRing() {
	sim.Park(b.rung.Load)
	b.rise()
}

func (b *bed) ring() { b.wake(signalAsleep) }

func (b *bed) prepare() uint32 {
	b.used = true
	return signalAsleep
}

func (b *bed) sleep(ctx context.Context, _ uint32, s *Signal) {
	sim.Park(func() bool { return b.rung.Load() || ctx.Err() != nil })
	if !b.rise() {
		s.interrupt()
		sim.Await(b.rung.Load)
		b.rise()
	}
}

func (b *bed) rise() (rung bool) {
	sim.Merged(func() { rung = b.rung.Swap(false) })
	return rung
}

func (b *bed) wake(uint32) {
	if b.rung.Swap(true) {
		sim.Fail("wakes a sleeper twice")
	}
}
