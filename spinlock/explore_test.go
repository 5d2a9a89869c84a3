//go:build explore

package spinlock

import (
	"math"
	"testing"

	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreTAS(t *testing.T) {
	explore.Mutex(t, func() *TAS { return new(TAS) }, explore.Traits{})
}

func TestExploreTTAS(t *testing.T) {
	explore.Mutex(t, func() *TTAS { return new(TTAS) }, explore.Traits{})
}

func TestExploreBackoff(t *testing.T) {
	explore.Mutex(t, func() *Backoff { return new(Backoff) }, explore.Traits{})
}

// The counters wrap around at the third ticket of each case.
func TestExploreTicket(t *testing.T) {
	explore.Mutex(t, func() *Ticket {
		l := new(Ticket)
		l.next.Store(math.MaxUint64 - 1)
		l.serving.Store(math.MaxUint64 - 1)
		return l
	}, explore.Traits{FIFO: true})
}
