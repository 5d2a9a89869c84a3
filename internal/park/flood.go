package park

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
)

// flood is the growth of a queue that makes its lock flooded. Length would be the wrong
// sign: a crowd that takes turns keeps a long queue, and is quickest asleep.
const flood = 128

// noteTurn records that a sleeper was taken from q to have its turn.
//
//go:norace
func (q *Queue) noteTurn() {
	const arrivalsPerTurn, turnsRemembered = 2, 64
	q.watch, q.growth = watch{}, max(q.growth-q.growth/turnsRemembered-arrivalsPerTurn, 0)
}

// Flooded reports whether goroutines go to sleep on w much faster than they are woken.
func (w *Word) Flooded() bool { return w.Flags().Load()&flooded != 0 }

// StandAside comes before a sleep. If w is flooded it lets other goroutines run, calling try
// after each time, and reports whether that succeeded.
//
// A holder that is preempted under overload waits behind every runnable goroutine, and each
// of those would go to sleep here. A yield puts them behind it instead, for a tenth of the cost.
func (w *Word) StandAside(ctx context.Context, try func() bool) bool {
	const yields, backlog = 8, 20 * time.Microsecond
	for n := 0; n < yields && w.Flooded() && ctx.Err() == nil; n++ {
		start := rt.Now()
		if rt.Yield(); try() {
			return true
		}
		if rt.Now()-start < backlog {
			break // hardly anybody was waiting to run
		}
	}
	return false
}
