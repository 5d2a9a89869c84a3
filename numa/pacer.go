package numa

import (
	"time"

	"github.com/lockkit/lockkit/internal/park"
)

// A pacer spaces the attempts of a waiter for [HBO] or [RH]. Locality comes from
// the difference between its two backoffs: a neighbour of the holder looks far
// more often, and so is likely to be the first to find the lock free.
type pacer struct {
	spinner   park.Spinner
	near, far park.Backoff
}

// delays are the bounds that the user has set on a lock's two backoffs.
type delays struct{ near, far park.Delays }

// The near limit must outlast a miss by every core of a node, or waiters keep the
// holder from its own word.
func (d *delays) pacer() pacer {
	near := d.near.Or(time.Microsecond, 16*time.Microsecond)
	return pacer{near.Spinner(), near, d.far.Or(16*time.Microsecond, 128*time.Microsecond)}
}

// pause returns false instead of pausing when it is time to sleep.
func (p *pacer) pause(lockIsNear bool) bool {
	if lockIsNear {
		return p.spinner.Spin(p.near.Next())
	}
	return p.spinner.Spin(p.far.Next())
}
