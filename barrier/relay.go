package barrier

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

const (
	// Parties that each need less than briefTurn for an episode gain nothing from
	// another core.
	briefTurn = time.Microsecond
	// The runtime keeps 256 goroutines in a processor's own queue.
	longestRelay = 128
	// Episodes are timed in laps of this many.
	lap = 8
	// A relay that ends in a long lap rests for this many times that lap.
	relayRest = 16
)

// A relay decides when parties that outnumber the cores yield instead of sleeping.
//
// One that yields is back in line behind the others for half the cost. But nobody
// has to wake it, so no idle core hears of it: if turns become long, the parties
// share one processor until the runtime preempts one of them, some 10 ms later.
// The rest keeps that to a small share of the time.
type relay struct {
	running atomics.Bool

	// These belong to the party that concludes an episode.
	lapEnded, restUntil time.Duration
}

func (r *relay) endLap(now time.Duration, parties int) {
	took := now - r.lapEnded
	r.lapEnded = now
	// A clock too coarse to have moved shows nothing.
	brief := took > 0 && parties <= longestRelay && took < lap*time.Duration(parties)*briefTurn
	if running := r.running.Load(); running && !brief {
		r.restUntil = now + relayRest*min(took, 20*time.Millisecond)
		r.running.Store(false)
	} else if !running && brief && now >= r.restUntil {
		r.running.Store(true)
	}
}
