package rwlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/wait"
)

// sleepers holds the parked waiters of a [Fair], and completes the tickets that were
// given up. A [wait.Turnstile] cannot: it serves one number at a time, and here
// tickets have two and fall due in groups.
type sleepers struct {
	count atomics.Int32 // the length of the queue
	guard wait.Guard
	queue wait.Queue[claim] // in ticket order
}

// A claim is one sleeper's ticket, or a run of abandoned ones. Adjacent runs merge,
// so there are never more runs than live waiters, plus one.
type claim struct {
	ticket
	abandoned bool
}

type sleeper = wait.Waiter[claim]

var sleeperPool wait.Pool[sleeper]

// due lets an abandoned run go as a reader would, even if it has writers in it.
// Any sooner, and an earlier writer would take its completions for those it awaits.
func (c claim) due(completions uint64) bool {
	if c.abandoned {
		return c.writersAhead(completions) <= 0
	}
	return c.ticket.due(completions)
}

// follows reports whether t was drawn after u.
func (t ticket) follows(u ticket) bool {
	d := t.before - u.before
	return int32(d/readRequest)+int32(d) > 0
}

// park sleeps until t is due. If ctx is done first, it abandons t and returns false.
func (s *sleepers) park(ctx context.Context, t ticket, completions *word) bool {
	w := sleeperPool.Get()
	w.Data = claim{ticket: t}
	s.guard.Lock()
	s.queue.InsertSorted(w, func(a, b claim) bool { return a.follows(b.ticket) })
	// A releaser counts its completion and then reads count; we raise count and
	// then read the completions. One of us sees the other.
	s.count.Add(1)
	s.callAndUnlock(completions)

	if !w.Park(ctx) && s.abandon(w, completions) {
		return false
	}
	w.Reset()
	sleeperPool.Put(w)
	return true
}

// abandon leaves w in the queue as a run to skip. It fails if w has been called.
func (s *sleepers) abandon(w *sleeper, completions *word) bool {
	s.guard.Lock()
	if !w.Queued() {
		s.guard.Unlock()
		return false
	}
	w.Data.abandoned = true
	s.absorb(w, w.Next())
	s.absorb(w.Prev(), w)
	s.callAndUnlock(completions)
	return true
}

func (s *sleepers) absorb(run, next *sleeper) {
	if run == nil || next == nil || run.Data.after != next.Data.before {
		return
	}
	if run.Data.abandoned && next.Data.abandoned {
		run.Data.after = next.Data.after
		s.queue.Remove(next)
		sleeperPool.Put(next)
	}
}

// call wakes the sleepers whose tickets are due.
func (s *sleepers) call(completions *word) {
	s.guard.Lock()
	s.callAndUnlock(completions)
}

// callAndUnlock sets the signals under the guard, so that a waiter which finds
// itself out of the queue knows that no Set is still to come.
func (s *sleepers) callAndUnlock(completions *word) {
	for w := s.queue.Front(); w != nil && w.Data.due(completions.load()); w = s.queue.Front() {
		s.queue.Remove(w)
		if w.Data.abandoned {
			completions.add(w.Data.after - w.Data.before)
			sleeperPool.Put(w)
		} else {
			w.Set()
		}
	}
	s.count.Store(int32(s.queue.Len()))
	s.guard.Unlock()
}
