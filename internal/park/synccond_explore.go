//go:build lockkit_explore

package park

import (
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A SyncCond is a sync.Cond of the simulated machine. It too serves tickets in order.
type SyncCond struct {
	L              sync.Locker
	issued, served atomics.Uint32
}

// Wait takes a ticket, and sleeps without L until it is served.
func (c *SyncCond) Wait() {
	ticket := c.issued.Add(1)
	c.L.Unlock()
	sim.Park(func() bool { return c.served.Load() >= ticket })
	c.L.Lock()
}

// Signal serves the oldest ticket.
func (c *SyncCond) Signal() {
	if c.served.Add(1) > c.issued.Load() {
		sim.Fail("signals a SyncCond that has no waiter")
	}
}
