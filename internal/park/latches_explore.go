//go:build lockkit_explore

package park

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

type latches struct {
	opened atomics.Bool
	_      [12]uintptr // about as large as the native ones
}

func (p *Parker) sleep(ctx context.Context, _ Mode) {
	if !p.state.CompareAndSwap(awake, asleep) {
		return
	}
	l := &p.latches
	sim.Park(func() bool { return l.opened.Load() || ctx.Err() != nil })
	if !l.pass() {
		p.nudge()
		sim.Await(l.opened.Load)
		l.pass()
	}
}

func (l *latches) pass() (opened bool) {
	sim.Merged(func() { opened = l.opened.Swap(false) })
	return opened
}

func (l *latches) open(uint32) {
	if l.opened.Swap(true) {
		sim.Fail("wakes a sleeper twice")
	}
}

// A SyncCond follows sync.Cond step for step.
type SyncCond struct {
	L               sync.Locker
	drawn, notified atomics.Uint32
}

// Wait draws a ticket, and sleeps without L until it is served.
func (l *SyncCond) Wait() {
	ticket := l.drawn.Add(1)
	l.L.Unlock()
	sim.Park(func() bool { return l.notified.Load() >= ticket })
	l.L.Lock()
}

// Signal serves the oldest ticket.
func (l *SyncCond) Signal() {
	if l.notified.Add(1) > l.drawn.Load() {
		sim.Fail("signals a SyncCond that has no waiter")
	}
}

// Broadcast serves all tickets.
func (l *SyncCond) Broadcast() {
	if l.drawn.Load() != l.notified.Load() {
		sim.Step()
		sim.Merged(func() { l.notified.Store(l.drawn.Load()) })
	}
}
