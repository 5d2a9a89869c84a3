package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/wait"
)

// Biased is an asymmetric lock (Scott, §4.4.4), for data that one goroutine uses
// all the time and others seldom. That goroutine locks it through
// [Biased.Preferred]. The others, its guests, use Biased's own methods.
//
// On linux/amd64 the preferred side runs no locked instruction until a guest
// comes. The guest pays for both: revoking the bias takes a system call that
// interrupts every core the process is running on. The preferred side's next Lock
// waits in line with the guests and restores the bias, so nobody starves. On
// other systems both sides use ordinary atomics.
//
// The zero value is unlocked. A Biased must not be copied after first use.
type Biased struct {
	_     pad.Line
	guest atomics.Bool // a guest holds the lock; for catching misuse
	p     Preferred
}

// Lock locks l as a guest, waiting behind those who came earlier.
func (l *Biased) Lock() { _ = l.LockContext(context.Background()) }

// LockContext locks l as a guest, or returns ctx.Err() without the lock once ctx
// is done.
func (l *Biased) LockContext(ctx context.Context) error {
	if err := l.p.line.LockContext(ctx); err != nil {
		return err
	}
	l.revoke()
	if !l.admit(l.p.yielded.Wait(ctx, l.unclaimed)) {
		return ctx.Err()
	}
	return nil
}

// TryLock locks l as a guest if it is free and nobody waits, and reports whether
// it did.
func (l *Biased) TryLock() bool {
	if race.Peek32(&l.p.flags.Frequent) != 0 || !l.p.line.TryLock() {
		return false
	}
	l.revoke()
	return l.admit(l.unclaimed())
}

// Unlock ends a guest's hold on l. It panics if no guest holds l.
func (l *Biased) Unlock() {
	if !l.guest.Swap(false) {
		panic("lockkit: Unlock of spinlock.Biased that no guest holds")
	}
	l.p.line.Unlock()
}

// revoke sees to it that each write of the preferred side's flag is either visible,
// or followed by a read that finds the bias revoked. That stays true until the
// bias is restored, so a run of guests makes one handshake.
func (l *Biased) revoke() {
	if l.p.flags.Rare.Load() == 0 {
		l.p.flags.Rare.Store(1)
		fence.Handshake()
	}
}

func (l *Biased) unclaimed() bool { return l.p.flags.Frequent.Load() == 0 }

// admit gives the holder of line the lock, or lets the next in line try.
func (l *Biased) admit(ok bool) bool {
	if ok {
		l.guest.Store(true)
	} else {
		l.p.line.Unlock()
	}
	return ok
}

// Preferred returns l's fast side. It does not allocate.
func (l *Biased) Preferred() *Preferred { return &l.p }

// Preferred is the fast side of a [Biased] lock.
//
// It excludes guests, but not a second user of its own: from the call that locks
// it to the return of Unlock, nobody else may try to lock it. A call that notices
// such misuse panics, but not every one can notice. The role may pass between
// goroutines that synchronize with each other.
type Preferred struct {
	// Frequent is this side's claim: it holds the lock, or is about to read Rare.
	// Rare means that the bias is revoked, and only the holder of line writes it.
	flags   fence.Pair
	yielded wait.Cond // where the holder of line waits for the claim to end
	line    Ticket    // guests hold it throughout, this side only to restore the bias
}

const preferredTwice = "lockkit: the preferred side of a spinlock.Biased is already in use"

// Lock locks p, waiting behind the guests that came earlier.
func (p *Preferred) Lock() {
	if p.flags.Frequent.Load() != 0 {
		panic(preferredTwice)
	}
	fence.Announce(&p.flags, 1, p.lockInLine)
}

func (p *Preferred) lockInLine() {
	p.retreat()
	p.line.Lock()
	p.restore()
}

// LockContext locks p, or returns ctx.Err() without the lock once ctx is done.
func (p *Preferred) LockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil || p.claim() {
		return err
	}
	err := p.line.LockContext(ctx)
	if err == nil {
		p.restore()
	}
	return err
}

// TryLock locks p if it is free and nobody waits, and reports whether it did.
func (p *Preferred) TryLock() bool {
	if race.Peek32(&p.flags.Frequent) != 0 {
		return false
	}
	if p.claim() {
		return true
	}
	ok := p.line.TryLock()
	if ok {
		p.restore()
	}
	return ok
}

// Unlock unlocks p. It panics if the preferred side does not hold the lock.
func (p *Preferred) Unlock() {
	if p.flags.Frequent.Load() == 0 {
		panic("lockkit: Unlock of unlocked spinlock.Preferred")
	}
	fence.Announce(&p.flags, 0, p.wakeGuest)
}

func (p *Preferred) wakeGuest() {
	p.flags.Frequent.Add(0) // the fence that Broadcast needs before it looks for sleepers
	p.yielded.Broadcast()
}

// claim takes the lock if the bias stands.
func (p *Preferred) claim() bool {
	if p.flags.Frequent.Load() != 0 {
		panic(preferredTwice)
	}
	fence.Store(&p.flags.Frequent, 1)
	if race.Peek32(&p.flags.Rare) != 0 {
		p.retreat()
		return false
	}
	return true
}

// retreat withdraws a claim, which a guest may have seen and gone to sleep on.
func (p *Preferred) retreat() {
	p.flags.Frequent.Store(0)
	p.yielded.Broadcast()
}

// restore turns a hold on line into a biased hold on the lock.
func (p *Preferred) restore() {
	p.flags.Frequent.Store(1)
	p.flags.Rare.Store(0)
	p.line.Unlock()
}
