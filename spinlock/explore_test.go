//go:build lockkit_explore

package spinlock

import (
	"math"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// The tests of package adaptive take park.Word deeper.
func TestExploreTAS(t *testing.T) {
	explore.Mutex(t, func() *TAS { return new(TAS) }, explore.Traits{Preemptions: 1})
}

// crowd is enough for the locks that differ from TAS only in how they spin.
var crowd = explore.Case{Scripts: []string{"LxL", "CT", "TL"}, Config: explore.Config{Random: 2000}}

func TestExploreTTAS(t *testing.T) {
	explore.Play(t, func() *TTAS { return new(TTAS) }, explore.Traits{}, crowd)
}

func TestExploreBackoff(t *testing.T) {
	explore.Play(t, func() *Backoff { return new(Backoff) }, explore.Traits{}, crowd)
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

// Waiters that stay away for longer take the lock's line from its holder less often.
func TestExploreBackoffKeepsItsDelays(t *testing.T) {
	remote := func(delay time.Duration) int {
		return explore.Measure(explore.Machine{Nodes: 1, CoresPerNode: 4}, func() func(int) {
			l := new(Backoff)
			if err := l.SetDelays(delay, delay); err != nil {
				t.Fatal(err)
			}
			return func(int) {
				l.Lock()
				rt.Pause(5 * time.Microsecond)
				l.Unlock()
			}
		}).Remote
	}
	if short, long := remote(100*time.Nanosecond), remote(time.Millisecond); short <= long {
		t.Errorf("%d remote references with short delays, and %d with long ones", short, long)
	}
}
