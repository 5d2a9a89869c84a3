package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A Turnstile parks the holders of numbered tickets until each is called, and
// remembers the tickets that were given up so that they can be skipped. The
// zero value is empty. Tickets may wrap around.
type Turnstile struct {
	length atomics.Int32 // of the queue
	guard  Guard
	queue  Queue[tickets] // in ticket order
}

// tickets is one sleeper's ticket, or a run of abandoned ones. Adjacent runs
// merge, so there are never more runs than live waiters, plus one.
type tickets struct {
	first, end uint64
	abandoned  bool
}

var ticketHolders Pool[Waiter[tickets]]

// Spinner returns the budget of a ticket holder that arrives now.
func (t *Turnstile) Spinner() Spinner { return InLine(int(t.length.Load())) }

// Park sleeps until ticket is called, unless served reports that its turn has
// come. If ctx is done first, it abandons the ticket and returns false.
func (t *Turnstile) Park(ctx context.Context, ticket uint64, served func() bool) bool {
	w := ticketHolders.Get()
	w.Data = tickets{first: ticket, end: ticket + 1}

	t.guard.Lock()
	t.insert(w)
	// The caller of our ticket serves it and then reads length; we have raised
	// length and now read what it served. One of us sees the other.
	if served() {
		t.remove(w)
		t.guard.Unlock()
		ticketHolders.Put(w)
		return true
	}
	t.guard.Unlock()

	if !w.Park(ctx) {
		if t.abandon(w) {
			return false
		}
		w.Park(context.Background()) // called meanwhile: the signal is on its way
	}
	w.Reset()
	ticketHolders.Put(w)
	return true
}

// Serve announces a ticket's turn through serve and wakes its holder. If the
// ticket was abandoned, it goes on to the next.
func (t *Turnstile) Serve(ticket uint64, serve func(uint64)) {
	for {
		serve(ticket)
		if t.length.Load() == 0 {
			return
		}
		next := t.call(ticket)
		if next == ticket {
			return
		}
		ticket = next
	}
}

// call wakes the holder of ticket and returns ticket, or returns the end of the
// abandoned run that it begins.
func (t *Turnstile) call(ticket uint64) uint64 {
	t.guard.Lock()
	w := t.queue.front
	if w == nil || w.Data.first != ticket {
		t.guard.Unlock()
		return ticket // its holder is awake
	}
	t.remove(w)
	t.guard.Unlock()
	if !w.Data.abandoned {
		w.Set()
		return ticket
	}
	ticket = w.Data.end
	ticketHolders.Put(w)
	return ticket
}

// insert searches from the back, since waiters park nearly in ticket order.
func (t *Turnstile) insert(w *Waiter[tickets]) {
	var next *Waiter[tickets]
	prev := t.queue.back
	for prev != nil && int64(prev.Data.first-w.Data.first) > 0 {
		prev, next = prev.prev, prev
	}
	t.queue.insert(w, prev, next)
	t.length.Add(1)
}

func (t *Turnstile) remove(w *Waiter[tickets]) {
	t.queue.Remove(w)
	t.length.Add(-1)
}

// abandon leaves w in the queue as a run to skip. It fails if w has been called.
func (t *Turnstile) abandon(w *Waiter[tickets]) bool {
	t.guard.Lock()
	defer t.guard.Unlock()
	if !w.queued {
		return false
	}
	w.Data.abandoned = true
	t.merge(w, w.next)
	t.merge(w.prev, w)
	return true
}

func (t *Turnstile) merge(run, next *Waiter[tickets]) {
	if run != nil && next != nil && run.Data.abandoned && next.Data.abandoned && run.Data.end == next.Data.first {
		run.Data.end = next.Data.end
		t.remove(next)
		ticketHolders.Put(next)
	}
}
