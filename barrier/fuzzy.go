package barrier

import "context"

// An Arrival is a party's receipt from Arrive, to hand to Depart. It remembers
// the episode, so a Reset in between does no harm.
type Arrival struct {
	seat    *seat
	episode uint64 // 0 if the barrier was broken already
}

// fuzzy implements [Fuzzy] for an algorithm that has a gate and never waits in
// cross.
type fuzzy struct{ core }

// Arrive arrives as the given party without waiting; see [Fuzzy].
func (b *fuzzy) Arrive(party int) Arrival {
	me := b.generation().seat(party)
	if !me.arrive(context.Background()) {
		return Arrival{seat: me}
	}
	return Arrival{me, me.episode}
}

// Depart waits until every party has arrived in a's episode; see [Fuzzy].
func (b *fuzzy) Depart(a Arrival) error { return b.DepartContext(context.Background(), a) }

// DepartContext is Depart, but breaks the barrier if ctx is done first; see [Fuzzy].
func (b *fuzzy) DepartContext(ctx context.Context, a Arrival) error {
	me := a.seat
	if me == nil || me.generation.barrier != &b.core {
		panic("lockkit: Depart from barrier." + b.name + " with an Arrival that it did not give")
	}
	if a.episode == 0 {
		return me.generation.failure(ctx)
	}
	if before := idleAfter(a.episode - 1); !me.progress.CompareAndSwap(before, before+departing) {
		panic("lockkit: Depart from barrier." + b.name + " twice with one Arrival")
	}
	return me.depart(ctx)
}
