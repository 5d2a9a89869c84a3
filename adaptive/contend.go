package adaptive

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

const (
	// passingCollisions is how often a Mutex may be found locked for a moment
	// before it grows a crowd.
	passingCollisions = 16
	// maxSpinners is how many waiters poll the word at once. One is enough to
	// keep the lock busy; the rest would fight it for the cache line.
	maxSpinners = 3
	// pollPause is longer than a queue lock's: each look takes the line from the
	// holder, who needs it back to release.
	pollPause = 40 * time.Nanosecond
	// maxDefeats bounds overtaking where the clock stands still.
	maxDefeats = 64
	// Of the waits that may be short, one in timedWaits reads the clock.
	timedWaits = 16
)

// A contender is one call of Lock that found the Mutex locked.
type contender struct {
	m      *Mutex
	c      *crowd
	since  time.Duration // when the wait began, once the clock has been read
	timed  bool          // since is set
	weight int64         // how many waits this one stands for in the statistics
}

// contend waits for m, and returns false if ctx is done first.
func (m *Mutex) contend(ctx context.Context) bool {
	flags := &m.word.Flags
	arrival := flags.Add(oneArrival) / oneArrival
	c := m.crowd.Load()
	if c == nil {
		if arrival < passingCollisions && (m.poll(wait.SpinFor(wait.Brief)) || rt.Cores() > 1 && m.insist(wait.Brief/2)) {
			return true
		}
		c = m.grow()
	}

	w := contender{m: m, c: c}
	if arrival%timedWaits == 0 {
		c.sampler.widenArrivals(flags)
		w.weight = timedWaits
	}
	sampling := false
	if w.weight != 0 || c.sampler.tactic() != poll || c.room.Len() > 0 {
		sampling = c.sampler.begin(flags, w.startClock())
	}
	acquired := w.acquire(ctx, sampling)
	if w.weight != 0 {
		c.sampler.waited.Add(int64(max(rt.Now()-w.since, 0)) * w.weight)
	}
	if sampling && acquired {
		c.sampler.acquired(flags)
	}
	return acquired
}

func (w *contender) startClock() time.Duration {
	if !w.timed {
		w.since, w.timed = rt.Now(), true
	}
	return w.since
}

// expectLongWait has the wait timed, whichever one it is.
func (w *contender) expectLongWait() {
	w.startClock()
	w.weight = 1
}

func (w *contender) acquire(ctx context.Context, sampling bool) bool {
	tactic := w.c.sampler.tactic()
	if tactic.queues() {
		w.expectLongWait()
		line := w.c.queue(tactic)
		if line.LockContext(ctx) != nil {
			return false
		}
		defer line.Unlock()
	}
	// A sampler that made way at once would leave its trial without a waiter.
	if w.c.room.Len() > 0 && !sampling && w.turnIsOver(tactic) {
		return w.sleep(ctx, rt.CanSpin())
	}
	return w.spin(tactic, false) || w.sleep(ctx, false)
}

// turnIsOver reports whether an arrival should make way for the sleepers.
func (w *contender) turnIsOver(tactic tactic) bool {
	switch tactic {
	case park:
		return false
	case standBack:
		return true // it has just lost the lock to one whose turn it is
	}
	return w.startClock() >= time.Duration(w.c.turnEnds.Load())
}

// spin goes after the lock without sleeping, for as long as the tactic allows.
func (w *contender) spin(tactic tactic, called bool) bool {
	flags := &w.m.word.Flags
	// One core is left for the holder, who may be waiting for it.
	spare := uint32(w.c.sampler.cores.Load()) - 1
	if tactic == park || flags.Load()&spinnerBits >= min(spare, maxSpinners)*oneSpinner {
		return w.m.TryLock()
	}
	// Counting spinners writes the contended line, so leave it out where they are few.
	if tactic.queues() || tactic == poll && !called && spare <= maxSpinners {
		return w.busyWait(tactic, called)
	}
	flags.Add(oneSpinner)
	defer flags.Add(^uint32(oneSpinner - 1))
	return w.busyWait(tactic, called)
}

func (w *contender) busyWait(tactic tactic, called bool) bool {
	m, c := w.m, w.c
	if tactic == standBack {
		w.expectLongWait()
		for spinner := wait.SpinFor(c.turn()); c.sampler.tactic() == standBack && spinner.Spin(wait.Brief/2); {
		}
	}
	budget := c.sampler.spinBudget()
	acquired := m.poll(wait.SpinFor(budget))
	if !acquired && !called && !c.stalled.Load() && w.mayKeepProcessor() {
		// If the holder is not running, only one of us finds out the slow way.
		if acquired = m.insist(budget); !acquired {
			c.stalled.Store(true)
		}
	}
	if acquired && c.stalled.Load() {
		c.stalled.Store(false)
	}
	return acquired
}

// mayKeepProcessor reports whether to spin although other goroutines want this
// processor. With sleepers, that is most likely a called one whose turn has not
// come. On a lock that is rarely waited for, parking would start a convoy.
func (w *contender) mayKeepProcessor() bool {
	return !rt.CanSpin() && (w.c.room.Len() > 0 || w.c.sampler.calm())
}

// poll is test-and-test-and-set, for as long as spinning may pay.
func (m *Mutex) poll(spinner wait.Spinner) bool {
	for !m.TryLock() {
		if !spinner.Spin(pollPause) {
			return false
		}
	}
	return true
}

// insist is poll for a waiter that keeps its processor regardless.
func (m *Mutex) insist(budget time.Duration) bool {
	for spinner := wait.SpinFor(budget); spinner.Insist(pollPause); {
		if m.TryLock() {
			return true
		}
	}
	return false
}

// sleep waits in the room, competing whenever it is called. With swap, it gives
// its processor, which would otherwise go idle, to the first sleeper.
func (w *contender) sleep(ctx context.Context, swap bool) bool {
	room, flags := &w.c.room, &w.m.word.Flags
	w.expectLongWait()
	// With turns of one length, the same goroutine could always just miss the end.
	w.c.turnEnds.Store(int64(w.since + wait.Jitter(w.c.turn()*4/3)))
	g := wait.NewGuest()
	g.Data.Since = w.since
	for defeats := 0; ; defeats++ {
		if swap && defeats == 0 {
			room.Swap(flags, g)
		} else {
			room.Enter(flags, g)
		}
		w.standInForRelease()
		granted := room.Sleep(ctx, flags, g)
		if !granted && ctx.Err() != nil {
			room.GiveUp(flags, g)
			return false
		}
		if granted || w.spin(w.c.sampler.tactic(), true) {
			room.Leave(flags, g, rt.Now()-w.c.patience())
			return true
		}
		g.Data.Starving = defeats >= maxDefeats || rt.Now()-w.since > w.c.patience()
	}
}

// standInForRelease calls a sleeper if the last release came too early to see
// that one was needed. Without NeedCall, somebody awake has that duty.
func (w *contender) standInForRelease() {
	word := &w.m.word
	if word.Flags.Load()&wait.NeedCall == 0 {
		return
	}
	word.AwaitReleases()
	if word.Held.Load() == 0 {
		w.c.room.Call(&word.Flags)
	}
}
