package numa

import (
	"time"

	"github.com/lockkit/lockkit/internal/wait"
)

// A pacer spaces the attempts of a waiter for [HBO] or [RH]. Locality comes from
// the difference between its two backoffs: a neighbour of the holder looks far
// more often, and so is likely to be the first to find the lock free.
type pacer struct {
	spinner   wait.Spinner
	near, far wait.Backoff
}

// The near limit must outlast a miss by every core of a node, or waiters keep the
// holder from its own word.
func newPacer() pacer {
	return pacer{
		spinner: wait.SpinFor(50 * time.Microsecond),
		near:    wait.Backoff{Delay: time.Microsecond, Limit: 16 * time.Microsecond},
		far:     wait.Backoff{Delay: 16 * time.Microsecond, Limit: 128 * time.Microsecond},
	}
}

// pause returns false instead of pausing when it is time to sleep.
func (p *pacer) pause(lockIsNear bool) bool {
	if lockIsNear {
		return p.spinner.Spin(p.near.Next())
	}
	return p.spinner.Spin(p.far.Next())
}
