package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Central is the sense-reversing centralized barrier (Scott, figures 5.1 and 5.9).
// Every party adds itself to one counter, and the last raises one flag. It is the
// best choice for a few cores, and whenever parties outnumber them.
//
// It implements [Fuzzy], and [Central.Await] needs no party number.
type Central struct{ fuzzy }

// NewCentral returns a centralized barrier. It panics unless parties is from 1 to
// [MaxParties].
func NewCentral(parties int, opts ...Option) *Central {
	b := new(Central)
	b.init("Central", parties, opts, newCounter)
	return b
}

// Await is Wait without a party number: any Parties() calls make an episode, and
// further ones wait for a later episode.
//
// It borrows a number that no other Await is using, so one barrier's parties must
// all call Await, or all bring their own.
func (b *Central) Await() error { return b.AwaitContext(context.Background()) }

// AwaitContext is WaitContext without a party number; see [Central.Await].
func (b *Central) AwaitContext(ctx context.Context) error {
	g := b.generation()
	party, ok := g.numbers.borrow(ctx, g)
	if !ok {
		return g.refuse(ctx)
	}
	me := g.seat(party)
	if !me.arrive(ctx) {
		return g.failure(ctx)
	}
	err := me.depart(ctx)
	g.numbers.giveBack(g, party)
	return err
}

type counter struct {
	_       pad.Line
	arrived atomics.Uint64 // in all episodes together, so it needs no reset
	gate    sense
	_       pad.Line
}

func newCounter(n int, _ options) (algorithm, *sense) {
	c := new(counter)
	// Beside the counter, the gate saves the last arriver a fetch. But every other
	// arrival would take the line from those who watch it.
	if n <= 2 {
		return c, &c.gate
	}
	return c, newGate()
}

func (c *counter) cross(_ context.Context, me *seat) bool {
	if c.arrived.Add(1) == me.episode*uint64(len(me.generation.seats)) {
		me.conclude()
	}
	return true
}
