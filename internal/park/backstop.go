package park

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/rt"
)

// A releaser stores Held and loads the flags; a sleeper sets a flag and loads Held.
// Where the release has no fence each can miss the other, and the sleeper would lie
// beside a free lock. Three things see to it that it does not:
//
//   - The sleeper lets the store land before it looks, which nearly always does it.
//   - A timer looks again every few milliseconds, until a release has seen the queue.
//   - If that takes long, the timer makes a handshake. After it either the store is
//     visible or the releaser's load is yet to come, so one more look settles the matter.
//     The timer then stops, and the runtime can still tell a deadlock.

// A watch is a queue's entry with the timer. The zero value is not watched.
type watch struct {
	word  *Word
	since uint32 // backstop.ticks
}

var backstop struct {
	state atomics.HiddenUint32
	ticks atomics.HiddenUint32
	timer rt.Timer
}

// The states of the backstop.
const (
	stopped = iota
	running
	wanted // a queue has been watched since the tick began
)

const (
	storeLands     = 150 * time.Nanosecond
	tickPeriod     = 4 * time.Millisecond
	handshakeAfter = 64 * tickPeriod
)

// unlockAndLookAgain unlocks q, whose flag has just gone up, and stands in for a release
// that came too early to see it.
//
//go:norace
func (w *Word) unlockAndLookAgain(q *Queue) {
	// On one processor, a releaser that has looked at the flags has been switched out
	// since, which is a fence.
	mayMiss := fence.Asymmetric && (rt.CoresHint() > 1 || rt.Procs() > 1)
	if mayMiss {
		q.watch = watch{w, backstop.ticks.Load()}
	}
	q.Unlock()
	if mayMiss && startBackstop() {
		rt.Pause(storeLands)
	} else if mayMiss {
		fence.Handshake()
	}
	if w.Held.Load() == 0 {
		w.Released()
	}
}

// startBackstop reports whether a tick is to come. None can be ordered from within a
// synctest bubble, where timers run on a false clock.
func startBackstop() bool {
	for {
		state := backstop.state.Load()
		if state == stopped && rt.MayBeInBubble() {
			return false
		}
		if state == wanted || backstop.state.CompareAndSwap(state, wanted) {
			if state == stopped {
				backstop.timer.Start(tickPeriod, tick)
			}
			return true
		}
	}
}

func tick() {
	start := rt.Now()
	backstop.state.Store(running)
	now := backstop.ticks.Add(1)
	found := lookAgain(now, false)
	if time.Duration(found.oldest)*tickPeriod > rt.SpinLimit(handshakeAfter) {
		fence.Handshake()
		found = lookAgain(now, true)
	}
	if found.watched || !backstop.state.CompareAndSwap(running, stopped) {
		// However many queues there are, and however slow the handshake, the ticks
		// take a small share of a core.
		backstop.timer.Start(tickPeriod+16*(rt.Now()-start), tick)
	}
}

// A look is one pass of the timer over all queues.
type look struct {
	now     uint32
	settled bool // by a handshake: what was watched before this tick need be no longer

	free    []*Word
	watched bool   // some queue still is
	oldest  uint32 // the ticks that the oldest of those has seen
}

// lookAgain wakes the sleepers of watched locks that are free.
func lookAgain(now uint32, settled bool) look {
	l := look{now: now, settled: settled}
	shards.Each(func(s *shard) {
		s.guard.Lock()
		s.queues.Each(l.at)
		s.guard.Unlock()
	})
	for _, w := range l.free {
		w.wake() // neither touches w if its sleepers have gone, and may have unmapped it
		w.wakeReaders()
	}
	return l
}

func (l *look) at(n *queueNode) {
	watch := &n.Value.watch
	if watch.word == nil {
		return
	}
	if watch.word.Held.Load() == 0 {
		l.free = append(l.free, watch.word)
	}
	if age := l.now - watch.since; l.settled && age > 0 {
		watch.word = nil
	} else {
		l.watched, l.oldest = true, max(l.oldest, age)
	}
}
