//go:build explore

package wait

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A notifyList follows sync.Cond step for step.
type notifyList struct {
	L               sync.Locker
	drawn, notified atomics.Uint32
}

func (l *notifyList) Wait() {
	ticket := l.drawn.Add(1)
	l.L.Unlock()
	sim.Park(func() bool { return l.notified.Load() >= ticket })
	l.L.Lock()
}

func (l *notifyList) Broadcast() {
	if l.drawn.Load() != l.notified.Load() {
		sim.Step()
		sim.Merged(func() { l.notified.Store(l.drawn.Load()) })
	}
}

// Furnish does nothing, since a simulated sleep allocates nothing.
func (b *Bell) Furnish() {}

// WaitDurably is [Cond.Wait].
func (c *Cond) WaitDurably(ctx context.Context, ready func() bool) bool { return c.Wait(ctx, ready) }
