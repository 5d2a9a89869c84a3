package wait

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// InLine returns the budget of a waiter in a FIFO lock that has so many sleepers.
//
// Each sleeper ahead adds a wake-up to the wait. If every arrival behind one slept
// too, the lock would run at the pace of wake-ups for good. So while there are
// cores to spare, a waiter outlasts a line that has somebody on each.
func InLine(sleepers int) Spinner {
	const longestLine = 128
	spare := min(rt.CoresHint()-1, longestLine)
	if sleepers >= spare {
		return Spinner{}
	}
	return SpinFor(time.Duration(spare+2*sleepers) * Brief)
}

// A Line is how the waiters of a linked FIFO lock wait, each for its own signal.
// The zero value is empty.
type Line struct{ sleepers atomics.Int32 }

// Await waits for turn. It returns false if ctx is done first; see [Signal.Park].
func (l *Line) Await(ctx context.Context, turn *Signal) bool {
	if spinner := InLine(int(l.sleepers.Load())); spinner.left > 0 && turn.Spin(spinner) {
		return true
	}
	l.sleepers.Add(1)
	set := turn.lieDown(ctx)
	if set {
		turn.bed.awaitRing()
	} else {
		set = turn.parkLightly(ctx)
	}
	l.sleepers.Add(-1)
	return set
}
