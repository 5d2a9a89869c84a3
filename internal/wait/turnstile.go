package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
)

// A Turnstile parks the holders of numbered tickets until each is called, and
// remembers the tickets that were given up so that they can be skipped. The
// zero value is empty. Tickets may wrap around.
type Turnstile struct {
	length atomics.Uint32 // of the queue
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
	t.guard.Unlock() // also the fence after length's store
	// The caller of our ticket serves it and then reads length; we have raised
	// length and now read what it served. One of us sees the other.
	if served() && t.withdraw(w) {
		ticketHolders.Put(w)
		return true
	}

	if w.lieDown(ctx) {
		w.bed.awaitRing()
	} else if !w.parkLightly(ctx) {
		if t.abandon(w) {
			return false
		}
		w.Park(context.Background()) // called meanwhile: the signal is on its way
	}
	w.Reset()
	ticketHolders.Put(w)
	return true
}

// Serve announces a ticket's turn, by storing it in the word that its holder
// watches, and wakes that holder. If the ticket was abandoned, it goes on to the next.
func (t *Turnstile) Serve(ticket uint64, watched func(ticket uint64) *atomics.Uint64) {
	for {
		if word := watched(ticket); t.length.Load() != 0 {
			fence.Store64(word, ticket) // taking the guard is the fence
		} else if word.Store(ticket); t.length.Load() == 0 {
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

func (t *Turnstile) insert(w *Waiter[tickets]) {
	t.queue.InsertSorted(w, func(a, b tickets) bool { return int64(a.first-b.first) > 0 })
	fence.Store(&t.length, uint32(t.queue.length))
}

func (t *Turnstile) remove(w *Waiter[tickets]) {
	t.queue.Remove(w)
	fence.Store(&t.length, uint32(t.queue.length))
}

// withdraw fails if w has been called.
func (t *Turnstile) withdraw(w *Waiter[tickets]) bool {
	t.guard.Lock()
	defer t.guard.Unlock()
	if !w.queued {
		return false
	}
	t.remove(w)
	return true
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
