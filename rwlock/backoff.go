package rwlock

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/park"
)

// pausePerWriter is about the shortest that a writer ahead can take.
const pausePerWriter = 40 * time.Nanosecond

// proportional returns the pause for a waiter with that many writers ahead.
func proportional(writers uint64) time.Duration {
	return time.Duration(min(max(writers, 1), 64)) * pausePerWriter
}

// backOff takes the word that keeps writers apart, with pauses that double. It
// returns false if ctx is done first.
func backOff(ctx context.Context, writers *park.Word) bool {
	return writers.TryLock() || writers.SpinThenWait(ctx, func() bool {
		backoff := park.Backoff{Delay: pausePerWriter, Limit: park.Brief / 2}
		for spinner := park.SpinFor(park.Brief); !writers.TryLock(); {
			if !spinner.Spin(backoff.Next()) {
				return false
			}
		}
		return true
	})
}
