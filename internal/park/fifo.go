package park

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// inTurn is how the waiters of a FIFO lock sleep: they have done all the spinning that pays.
const inTurn = Napping

// behind returns the budget of a waiter in a FIFO lock that has so many sleepers.
//
// Each sleeper ahead adds a wake-up to the wait. If every arrival behind one slept
// too, the lock would run at the pace of wake-ups for good. So while there are
// cores to spare, a waiter outlasts a queue that has somebody on each.
func behind(sleepers int) Spinner {
	const longestQueue = 128
	spare := min(rt.CoresHint()-1, longestQueue)
	if sleepers >= spare {
		return Spinner{}
	}
	return SpinFor(time.Duration(spare+2*sleepers) * Brief)
}

// A Pacer decides for how long the waiters of a linked FIFO lock spin. The zero value
// is ready for use.
type Pacer struct{ sleepers atomics.HiddenInt32 }

// Await spins and then parks until turn is raised; see [Parker.Park].
func (p *Pacer) Await(ctx context.Context, turn *Parker) bool {
	if turn.Unparked() || behind(int(p.sleepers.Load())).Until(turn.Unparked) {
		return true
	}
	p.sleepers.Add(1)
	raised := turn.Park(ctx, inTurn)
	p.sleepers.Add(-1)
	return raised
}
