package nonblocking

import (
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

// The first pause is about one transfer of a cache line.
const (
	firstBackoff = 128 * time.Nanosecond
	maxDoublings = 4
)

// backOff pauses after a lost compare-and-swap, so that the winner keeps the cache
// line for a few operations. It waits for nobody: the pause ends by itself.
func backOff(earlierLosses int) {
	rt.Pause(park.Jitter(firstBackoff << min(earlierLosses, maxDoublings)))
}
