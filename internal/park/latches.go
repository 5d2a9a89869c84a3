//go:build !lockkit_explore

package park

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// latches are what a Parker's goroutine blocks on. The runtime does its accounting
// by the kind of object, so there is one for each [Mode], and one for contexts.
type latches struct {
	shut  bool         // from the first sleep on, mutex and rw are held except to wake
	mutex sync.Mutex   // Blocking
	rw    sync.RWMutex // Napping: held by a reader, and waited for as a writer
	cond  sync.Cond    // Durable
	// A bubble's channel is fatal to use from elsewhere, so only one that was made
	// outside any is kept.
	channel chan struct{}
}

// A SyncCond is the cheapest durable sleep: the runtime keeps the queue. Nobody can
// leave it early, and Signal does not tell whether it woke anybody.
type SyncCond = sync.Cond

const (
	onMutex = asleep + iota
	onRW
	onCond
	onChannel
)

// sleep returns after a wake, a nudge or the end of ctx, or at once if p is raised.
//
//go:norace
func (p *Parker) sleep(ctx context.Context, mode Mode) {
	if ctx.Done() != nil {
		p.sleepCancellably(ctx, mode)
		return
	}
	l := &p.latches
	l.shutOnce(p)
	race.Disable()
	switch {
	case mode == Durable:
		l.cond.Wait()
	// A dump names the latch, so the mutex serves wherever it would not spin. And the
	// detector sees a sync.RWMutex read itself, while p may be in a user's memory.
	case mode == Napping && !race.Enabled && rt.CanSpin() && p.state.CompareAndSwap(awake, onRW):
		l.rw.Lock()
		l.rw.Unlock() // getting through is the wait
		l.rw.RLock()
	case p.state.CompareAndSwap(awake, onMutex):
		l.mutex.Lock()
	}
	race.Enable()
}

//go:norace
func (p *Parker) sleepCancellably(ctx context.Context, mode Mode) {
	l, done := &p.latches, ctx.Done()
	inBubble := (mode == Durable || l.channel == nil) && rt.MayBeInBubble()
	if inBubble && mode != Durable {
		// A lock may be released from outside the bubble.
		l.shutOnce(p)
		if p.state.CompareAndSwap(awake, onMutex) {
			defer context.AfterFunc(ctx, p.nudgeOffMutex)()
			race.Disable()
			l.mutex.Lock()
			race.Enable()
		}
		return
	}
	if inBubble || l.channel == nil {
		l.channel = make(chan struct{}, 1)
	}
	race.Disable()
	if p.state.CompareAndSwap(awake, onChannel) {
		select {
		case <-l.channel:
		case <-done:
			p.nudge()
			<-l.channel
		}
	}
	race.Enable()
	if inBubble {
		l.channel = nil
	}
}

// nudgeOffMutex may come late, when p sleeps durably in another bubble. A nudge from
// here would then be fatal.
func (p *Parker) nudgeOffMutex() {
	if p.state.CompareAndSwap(onMutex, awake) {
		p.latches.open(onMutex)
	}
}

//go:norace
func (l *latches) shutOnce(p *Parker) {
	if !l.shut {
		l.shut, l.cond.L = true, (*announcer)(p)
		race.Disable()
		l.mutex.Lock()
		l.rw.RLock()
		race.Enable()
	}
}

//go:norace
func (l *latches) open(which uint32) {
	race.Disable()
	switch which {
	case onMutex:
		l.mutex.Unlock()
	case onRW:
		l.rw.RUnlock()
	case onCond:
		l.cond.Signal()
	default:
		l.channel <- struct{}{}
	}
	race.Enable()
}

// announcer stands in for the sync.Cond's lock. Wait calls Unlock once a Signal can
// no longer be lost, which is when the sleep may be announced.
type announcer Parker

func (*announcer) Lock() {}

func (a *announcer) Unlock() {
	if !a.state.CompareAndSwap(awake, onCond) {
		a.latches.cond.Signal()
	}
}
