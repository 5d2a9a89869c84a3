package spinlock

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// Ticket is the ticket lock with proportional backoff (Scott, figure 4.7). Each
// arrival draws a number and waits for it to be served, pausing for longer the
// further back it stands. It grants strictly in arrival order.
//
// The zero value is unlocked. A Ticket must not be copied after first use.
type Ticket struct {
	_        pad.Line
	next     atomics.HiddenUint64 // the next ticket to draw
	serving  atomics.HiddenUint64 // equals next when the lock is free
	sleepers park.TicketQueue
	_        pad.Line
}

// pausePerTicket is about the shortest that a holder ahead can take.
const pausePerTicket = 40 * time.Nanosecond

// Lock locks l, waiting behind those who came earlier.
func (l *Ticket) Lock() {
	if ticket := l.next.Add(1) - 1; l.serving.Load() != ticket {
		l.await(context.Background(), ticket)
	}
	race.Locked(l)
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *Ticket) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && l.await(ctx, l.next.Add(1)-1) {
		race.Locked(l)
		return nil
	}
	return ctx.Err()
}

func (l *Ticket) await(ctx context.Context, ticket uint64) bool {
	return l.spin(ticket) || l.sleepers.Park(ctx, park.Ticket{Before: ticket, After: ticket + 1}, (*turns)(l))
}

func (l *Ticket) spin(ticket uint64) bool {
	for spinner := l.sleepers.Spinner(); ; {
		ahead := ticket - l.serving.Load()
		if ahead == 0 || !spinner.Spin(time.Duration(min(ahead, 64))*pausePerTicket) {
			return ahead == 0
		}
	}
}

// TryLock locks l if it is free and nobody waits, and reports whether it did.
func (l *Ticket) TryLock() bool {
	ticket := l.next.Load()
	if l.serving.Load() != ticket || !l.next.CompareAndSwap(ticket, ticket+1) {
		return false
	}
	race.Locked(l)
	return true
}

// Unlock unlocks l. It panics if l is not locked.
func (l *Ticket) Unlock() {
	ticket := l.serving.Load()
	if ticket == l.next.Load() {
		panic("lockkit: Unlock of unlocked spinlock.Ticket")
	}
	race.Unlocking(l)
	l.sleepers.Serve(ticket+1, &l.serving, (*turns)(l))
}

// turns is a Ticket as its sleepers see it.
type turns Ticket

func (l *turns) Due(t park.Ticket, _ bool) bool { return l.serving.Load() == t.Before }

func (l *turns) Skip(run park.Ticket) { l.serving.Store(run.After) }
