package park

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/table"
)

// A Ticket is the value of a lock's counter of requests before one, and after it.
// The counter may wrap around.
type Ticket struct{ Before, After uint64 }

// Turns is the side of a lock that serves tickets. A [TicketQueue] calls it under its guard.
type Turns interface {
	// Due reports whether t's turn has come. If abandoned, t may be a run of tickets.
	Due(t Ticket, abandoned bool) bool
	// Skip ends the turn of an abandoned run that is due.
	Skip(run Ticket)
}

// A TicketQueue parks the holders of tickets until they are due, and keeps those that
// were abandoned until they can be skipped. Adjacent ones merge into a run, so there are
// never more runs than live waiters, plus one. The zero value is empty.
type TicketQueue struct {
	length atomics.HiddenUint32
	guard  table.Guard
	queue  Queue // in ticket order; a look-up in the table would slow each hand-over
}

// Spinner returns the budget of a ticket holder that arrives now.
func (q *TicketQueue) Spinner() Spinner { return behind(int(q.length.Load())) }

// Occupied reports whether a turn that has just ended, with a fence, needs a [TicketQueue.Wake].
func (q *TicketQueue) Occupied() bool { return q.length.Load() != 0 }

// Park sleeps until t is due. If ctx is done first, it abandons t and returns false.
//
//go:norace
func (q *TicketQueue) Park(ctx context.Context, t Ticket, turns Turns) bool {
	w := waiters.Get()
	w.ticket, w.abandoned = t, false
	q.guard.Lock()
	prev, next := q.queue.back, (*Waiter)(nil)
	for prev != nil && int64(prev.ticket.Before-t.Before) > 0 {
		prev, next = prev.prev, prev
	}
	if q.queue.insert(w, prev, next); q.queue.length == 1 {
		// A releaser ends its turn and then reads length; we raise length and then
		// ask whose turn it is. One of us sees the other.
		q.length.Store(1)
	}
	q.wakeAndUnlock(turns)

	if !w.Park(ctx, inTurn) {
		if q.abandon(w, turns) {
			return false
		}
		w.Park(context.Background(), inTurn) // due meanwhile: the wake is on its way
	}
	w.Reset()
	waiters.Put(w)
	return true
}

// abandon leaves w in the queue as a run to skip, unless it has been taken out.
//
//go:norace
func (q *TicketQueue) abandon(w *Waiter, turns Turns) bool {
	q.guard.Lock()
	queued := w.queued
	if queued {
		w.abandoned = true
		q.merge(w, w.next)
		q.merge(w.prev, w)
	}
	q.wakeAndUnlock(turns)
	return queued
}

//go:norace
func (q *TicketQueue) merge(run, next *Waiter) {
	if run != nil && next != nil && run.abandoned && next.abandoned && run.ticket.After == next.ticket.Before {
		run.ticket.After = next.ticket.After
		q.queue.remove(next)
		waiters.Put(next)
	}
}

// Serve begins a ticket's turn by storing it in the word that its holder watches.
func (q *TicketQueue) Serve(ticket uint64, watched *atomics.HiddenUint64, turns Turns) {
	if q.Occupied() {
		fence.StoreRelease64(watched, ticket) // taking the guard is the fence
	} else if watched.Store(ticket); !q.Occupied() {
		return
	}
	q.Wake(turns)
}

// Wake unparks the sleepers that are due, and skips the runs that are.
func (q *TicketQueue) Wake(turns Turns) {
	q.guard.Lock()
	q.wakeAndUnlock(turns)
}

//go:norace
func (q *TicketQueue) wakeAndUnlock(turns Turns) {
	var due Batch
	last := &due.first
	for w := q.queue.front; w != nil && turns.Due(w.ticket, w.abandoned); w = q.queue.front {
		if q.queue.remove(w); w.abandoned {
			turns.Skip(w.ticket)
			waiters.Put(w)
		} else {
			*last, last = w, &w.next
		}
	}
	if n := uint32(q.queue.length); n != q.length.Load() {
		fence.StoreRelease(&q.length, n)
	}
	q.guard.Unlock()
	due.Unpark()
}
