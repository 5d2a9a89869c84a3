package rwlock

import (
	"time"

	"github.com/lockkit/lockkit/internal/wait"
)

// pausePerWriter is about the shortest that a writer ahead can take.
const pausePerWriter = 40 * time.Nanosecond

// proportional returns the pause for a waiter with that many writers ahead.
func proportional(writers uint64) time.Duration {
	return time.Duration(min(max(writers, 1), 64)) * pausePerWriter
}

// backOff calls try, with pauses that double, until it succeeds or it is time to
// sleep. It reports whether try succeeded.
func backOff(try func() bool) bool {
	backoff := wait.Backoff{Delay: pausePerWriter, Limit: wait.Brief / 2}
	for spinner := wait.SpinFor(wait.Brief); !try(); {
		if !spinner.Spin(backoff.Next()) {
			return false
		}
	}
	return true
}
