package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
)

// A numberPool lends a generation's party numbers to callers that have none. A
// number comes back when its episode is over, so every free one is due in the same
// episode. The zero value holds them all.
//
// It is a lock-free stack, linked through the seats. It runs empty only if there
// are more callers than parties.
type numberPool struct {
	top atomics.Uint64 // a count of changes, against ABA, <<numberBits | a number
	_   pad.Line

	returned park.Cond // for callers that found it empty
}

// numberBits holds MaxParties, as the number of parties marks the stack's end.
const (
	numberBits = 21
	numberMask = 1<<numberBits - 1
)

// borrow returns a free number, or false if ctx is done or g breaks first.
func (p *numberPool) borrow(ctx context.Context, g *generation) (party int, ok bool) {
	if ctx.Err() != nil {
		return 0, false
	}
	if party, ok = p.pop(g); ok {
		return party, true
	}
	p.returned.Park(ctx, park.Durable, func() bool {
		party, ok = p.pop(g)
		return ok || g.failsFrom.Load() != never
	})
	return party, ok
}

func (p *numberPool) pop(g *generation) (party int, ok bool) {
	for {
		top := p.top.Load()
		party = int(top & numberMask)
		if party == len(g.seats) {
			return 0, false
		}
		if p.replace(top, party+1+int(g.seats[party].V.skip.Load())) {
			return party, true
		}
	}
}

func (p *numberPool) giveBack(g *generation, party int) {
	for {
		top := p.top.Load()
		g.seats[party].V.skip.Store(int32(top&numberMask) - int32(party+1))
		if p.replace(top, party) {
			p.returned.Signal()
			return
		}
	}
}

func (p *numberPool) replace(top uint64, party int) bool {
	return p.top.CompareAndSwap(top, (top|numberMask)+1+uint64(party))
}
