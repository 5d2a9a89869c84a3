package wait

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A Room holds the sleepers of a lock that goes to whoever asks first. The zero
// value is empty.
//
// A sleeper is either called, and must then compete for the lock again, or
// granted the lock outright. A release calls nobody while a called waiter is
// still competing, since that one will take the lock or go back to sleep, and
// either way sees to it that the next is called.
//
// The room tells releasers what to do through two bits of a flags word, which
// the lock keeps beside its own word and passes to each method.
type Room struct {
	guard     Guard
	queue     Queue[Stay]
	competing int    // called waiters that are still awake
	published uint32 // the room's bits in the flags word
	sleepers  atomics.Int32
}

// The room's bits in a lock's flags.
const (
	NeedCall  = 1 << iota // there are sleepers and nobody competes: a releaser must Call
	NeedGrant             // the first sleeper is starving: a releaser should Grant
)

// A Stay is what a room knows of a waiter.
type Stay struct {
	Since    time.Duration // when it began to wait, if its lock cares
	Starving bool          // it asks to be granted the lock
	called   bool
	granted  bool
}

// A Guest is a waiter of a [Room], from its first sleep until it has the lock
// or gives up.
type Guest = Waiter[Stay]

var guests Pool[Guest]

// NewGuest returns a guest, which must end in [Room.Leave].
func NewGuest() *Guest { return guests.Get() }

// Len returns the number of sleepers.
func (r *Room) Len() int { return int(r.sleepers.Load()) }

// Enter lines g up: last, or first if it was called before. The caller must
// then look at the lock again, Call if it is free, and Sleep.
func (r *Room) Enter(flags *atomics.Uint32, g *Guest) {
	r.guard.Lock()
	r.enter(g)
	r.publish(flags)
	r.guard.Unlock()
}

// Swap is [Room.Enter] for a goroutine that gives its processor to the first
// sleeper, who is called whether or not others compete.
func (r *Room) Swap(flags *atomics.Uint32, g *Guest) {
	r.guard.Lock()
	first := r.call()
	r.enter(g)
	r.unlockAndWake(flags, first)
}

func (r *Room) enter(g *Guest) {
	if g.Data.called {
		g.Data.called = false
		r.competing--
		r.queue.PushFront(g)
	} else {
		r.queue.PushBack(g)
	}
}

// Sleep parks g until it is called or granted the lock, or ctx is done. It
// reports whether g holds the lock.
func (r *Room) Sleep(ctx context.Context, flags *atomics.Uint32, g *Guest) (granted bool) {
	if !g.Park(ctx) {
		if r.withdraw(flags, g) {
			return false
		}
		g.Park(context.Background()) // chosen meanwhile: the signal is on its way
	}
	g.Reset()
	return g.Data.granted
}

func (r *Room) withdraw(flags *atomics.Uint32, g *Guest) bool {
	r.guard.Lock()
	defer r.guard.Unlock()
	if !g.queued {
		return false
	}
	r.queue.Remove(g)
	r.publish(flags)
	return true
}

// Leave ends the stay of a guest that holds the lock, and marks the first
// sleeper as starving if it has waited since before overdue.
func (r *Room) Leave(flags *atomics.Uint32, g *Guest, overdue time.Duration) {
	r.guard.Lock()
	if g.Data.called {
		r.competing--
	}
	if first := r.queue.front; first != nil && first.Data.Since < overdue {
		first.Data.Starving = true
	}
	r.publish(flags)
	r.guard.Unlock()
	retire(g)
}

// GiveUp ends the stay of a guest that does not hold the lock. If it had been
// called, the lock may be free with no release to come, so the call passes on.
func (r *Room) GiveUp(flags *atomics.Uint32, g *Guest) {
	if g.Data.called {
		r.guard.Lock()
		r.competing--
		r.unlockAndWake(flags, r.callIfNobodyCompetes())
	}
	retire(g)
}

func retire(g *Guest) {
	g.Data = Stay{}
	guests.Put(g)
}

// Call wakes the first sleeper to compete, unless a called one still does.
func (r *Room) Call(flags *atomics.Uint32) {
	r.guard.Lock()
	r.unlockAndWake(flags, r.callIfNobodyCompetes())
}

// Grant passes the lock, which the caller holds, to the first sleeper if that
// one is starving. It reports whether it did, and whether that one was parked.
func (r *Room) Grant(flags *atomics.Uint32) (granted, parked bool) {
	r.guard.Lock()
	first := r.queue.front
	if first == nil || !first.Data.Starving {
		r.guard.Unlock()
		return false, false
	}
	r.queue.Remove(first)
	first.Data.granted = true
	parked = first.Asleep()
	r.unlockAndWake(flags, first)
	return true, parked
}

func (r *Room) callIfNobodyCompetes() *Guest {
	if r.competing > 0 {
		return nil
	}
	return r.call()
}

func (r *Room) call() *Guest {
	first := r.queue.PopFront()
	if first != nil {
		first.Data.called = true
		r.competing++
	}
	return first
}

func (r *Room) unlockAndWake(flags *atomics.Uint32, g *Guest) {
	r.publish(flags)
	r.guard.Unlock()
	if g != nil {
		g.Set()
	}
}

func (r *Room) publish(flags *atomics.Uint32) {
	var want uint32
	if first := r.queue.front; first != nil {
		if r.competing == 0 {
			want |= NeedCall
		}
		if first.Data.Starving {
			want |= NeedGrant
		}
	}
	if want != r.published {
		flags.Add(want - r.published)
		r.published = want
	}
	r.sleepers.Store(int32(r.queue.length))
}
