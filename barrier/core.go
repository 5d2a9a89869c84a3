package barrier

import (
	"context"
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// An algorithm is what differs between the barriers.
type algorithm interface {
	// cross does one party's share of an episode, and returns false as soon as an
	// await does. Exactly one party calls conclude, once it knows that all have
	// arrived; only an algorithm with no action to run and no gate can do without.
	cross(ctx context.Context, me *seat) bool
}

// A blueprint lays an algorithm out for n parties. If it returns a gate, conclude
// raises that flag and every party awaits it after cross, unless a releaseTree
// takes its place.
type blueprint func(n int, o options) (_ algorithm, gate *sense)

// core implements [Barrier] for any algorithm.
type core struct {
	_       pad.Line
	current atomics.Pointer[generation]
	parties int
	options
	name  string
	build blueprint
	_     pad.Line
}

func (b *core) init(name string, parties int, opts []Option, build blueprint) {
	if parties < 1 || parties > MaxParties {
		panic(fmt.Sprintf("lockkit: barrier.New%s with %d parties; want 1 to %d", name, parties, MaxParties))
	}
	b.name, b.parties, b.build = name, parties, build
	for _, opt := range opts {
		if opt != nil {
			opt(&b.options)
		}
	}
	b.current.Store(newGeneration(b))
}

func (b *core) generation() *generation {
	g := b.current.Load()
	if g == nil {
		panic("lockkit: use of a barrier that no New function made")
	}
	return g
}

// Parties returns the number of parties.
func (b *core) Parties() int { return b.parties }

// Wait arrives as the given party and waits for the others; see [Barrier].
func (b *core) Wait(party int) error {
	g := b.generation()
	me := g.seat(party)
	if !me.arrive(context.Background()) {
		return g.failure(context.Background())
	}
	if me.byTree {
		return me.depart(context.Background())
	}
	// depart would do this too. But after a goroutine switch every return is
	// mispredicted, so it pays to sleep as few calls deep as possible.
	if me.shouldYield() {
		rt.YieldLocal()
	}
	for g.gate != nil && !g.gate.raised(me.episode) {
		if g.fails(me.episode) {
			return g.failure(context.Background())
		}
		if !g.pace.due(me.episode) || me.mustSleep(g.gate) {
			me.sleepers().Park()
		}
	}
	me.leave()
	return nil
}

// WaitContext is Wait, but breaks the barrier if ctx is done first; see [Barrier].
func (b *core) WaitContext(ctx context.Context, party int) error {
	g := b.generation()
	me := g.seat(party)
	if ctx.Err() != nil || !me.arrive(ctx) {
		return g.refuse(ctx)
	}
	return me.depart(ctx)
}

// Break fails the episode that is waiting for parties, and all later ones; see
// [Barrier].
func (b *core) Break(cause error) { b.generation().breakWith(brokenBy(cause)) }

// Reset fails the episode that is waiting for parties, and makes the barrier
// whole; see [Barrier].
func (b *core) Reset() {
	b.generation() // or panic
	// In this order, a party that is turned out and tries again finds it whole.
	b.current.Swap(newGeneration(b)).breakWith(errReset)
}
