package barrier

import (
	"context"
	"math/bits"

	"github.com/lockkit/lockkit/internal/pad"
)

// Dissemination is the barrier of Hensgen, Finkel and Manber (Scott, figure 5.4).
// In round k each party signals the one 2ᵏ ahead and waits for the one 2ᵏ behind,
// and after ⌈log₂ n⌉ rounds has heard from all. No barrier has a shorter critical
// path, but it makes n⌈log₂ n⌉ signals, and a party may sleep in every round: use
// it only with a core for each party.
//
// An action adds a step: party 0 runs it, and the others wait for one flag.
type Dissemination struct{ core }

// NewDissemination returns a dissemination barrier. It panics unless parties is
// from 1 to [MaxParties].
func NewDissemination(parties int, opts ...Option) *Dissemination {
	b := new(Dissemination)
	b.init("Dissemination", parties, opts, newRounds)
	return b
}

// rounds has a row of flags for each party. Rows are padded, not flags: that
// keeps the largest barrier's 20 million flags to 80 MiB and its padding.
type rounds struct {
	parties, count int
	flags          []sense
}

// rowGap is a cache line of flags.
const rowGap = pad.Size / 4

func newRounds(n int, o options) (algorithm, *sense) {
	r := &rounds{parties: n, count: bits.Len(uint(n - 1))}
	r.flags = make([]sense, n*(rowGap+r.count)+rowGap)
	return r, gateIf(o.action != nil)
}

func (r *rounds) flag(party, round int) *sense {
	return &r.flags[party*(rowGap+r.count)+rowGap+round]
}

func (r *rounds) cross(ctx context.Context, me *seat) bool {
	for round := range r.count {
		partner := me.party + 1<<round
		if partner >= r.parties {
			partner -= r.parties
		}
		me.signal(partner, r.flag(partner, round))
		if !me.await(ctx, r.flag(me.party, round)) {
			return false
		}
	}
	if me.party == 0 {
		me.conclude()
	}
	return true
}
