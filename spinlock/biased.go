package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// Biased is an asymmetric lock (Scott, §4.4.4), for data that one goroutine uses
// all the time and others seldom. That goroutine locks it through
// [Biased.Preferred]. The others, its guests, use Biased's own methods.
//
// On linux/amd64 the preferred side runs no locked instruction until a guest
// comes. The guest pays for both: revoking the bias takes a system call that
// interrupts every core the process is running on, or stops the world where the
// kernel refuses that call. The preferred side's next Lock
// waits in line with the guests and restores the bias, so nobody starves. On
// other systems both sides use ordinary atomics.
//
// The zero value is unlocked. A Biased must not be copied after first use.
type Biased struct {
	_     pad.Line
	guest atomics.HiddenBool // a guest holds the lock; for catching misuse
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
	if !l.admit(l.p.yielded.Wait(ctx, park.Napping, l.unclaimed)) {
		return ctx.Err()
	}
	return nil
}

// TryLock locks l as a guest if it is free and nobody waits, and reports whether
// it did.
func (l *Biased) TryLock() bool {
	if l.p.claimed.Load() != 0 || !l.p.line.TryLock() {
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
	race.Unlocking(&l.p)
	race.Hide(l.p.line.Unlock)
}

// revoke sees to it that each write of the preferred side's flag is either visible,
// or followed by a read that finds the bias revoked. That stays true until the
// bias is restored, so a run of guests makes one handshake.
func (l *Biased) revoke() {
	if l.p.revoked.Load() == 0 {
		l.p.revoked.Store(1)
		fence.Handshake()
	}
}

func (l *Biased) unclaimed() bool { return l.p.claimed.Load() == 0 }

// admit gives the holder of line the lock, or lets the next in line try.
func (l *Biased) admit(ok bool) bool {
	if ok {
		race.Locked(&l.p)
		l.guest.Store(true)
	} else {
		race.Hide(l.p.line.Unlock)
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
	claimed atomics.HiddenUint32 // this side holds the lock, or is about to read revoked
	revoked atomics.HiddenUint32 // only the holder of line writes it
	yielded park.Cond            // where the holder of line waits for the claim to end
	line    Ticket               // guests hold it throughout, this side only to restore the bias
}

const preferredTwice = "lockkit: the preferred side of a spinlock.Biased is already in use"

// Lock locks p, waiting behind the guests that came earlier.
func (p *Preferred) Lock() {
	p.announce(1, preferredTwice, p.lockInLine)
	if race.Enabled {
		race.Locked(p)
	}
}

// announce changes the claim without a fence, and calls slow if the bias is revoked.
// A call of a parameter is cheap in the inliner's eyes.
func (p *Preferred) announce(claim uint32, misuse string, slow func()) {
	if p.claimed.Load() == claim {
		panic(misuse)
	}
	if fence.StoreRelease(&p.claimed, claim); p.revoked.Load() != 0 {
		slow()
	}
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
	if p.claimed.Load() != 0 {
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
	if race.Enabled && p.claimed.Load() != 0 {
		race.Unlocking(p)
	}
	p.announce(0, "lockkit: Unlock of unlocked spinlock.Preferred", p.wakeGuest)
}

func (p *Preferred) wakeGuest() {
	p.claimed.Add(0) // the fence that Broadcast needs before it looks for sleepers
	p.yielded.Broadcast()
}

// claim takes the lock if the bias stands.
func (p *Preferred) claim() bool {
	if p.claimed.Load() != 0 {
		panic(preferredTwice)
	}
	fence.StoreRelease(&p.claimed, 1)
	if p.revoked.Load() != 0 {
		p.retreat()
		return false
	}
	race.Locked(p)
	return true
}

// retreat withdraws a claim, which a guest may have seen and gone to sleep on.
func (p *Preferred) retreat() {
	p.claimed.Store(0)
	p.yielded.Broadcast()
}

// restore turns a hold on line into a biased hold on the lock.
func (p *Preferred) restore() {
	p.claimed.Store(1)
	p.revoked.Store(0)
	race.Hide(p.line.Unlock)
	race.Locked(p)
}
