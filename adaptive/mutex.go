package adaptive

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// A Mutex replaces a [sync.Mutex]. The zero value is unlocked. It must not be
// copied after first use, any goroutine may unlock it, and each Unlock
// synchronizes before the next acquisition.
//
// While contended it measures itself, and changes the way its waiters wait to the
// one that [Choose] picks. Like sync.Mutex it lets a running goroutine overtake
// sleeping ones, and passes straight to a waiter that has been overtaken for
// about a millisecond, so none starves.
//
// Unlike sync.Mutex it has LockContext and Stats, and answers an Unlock of a free
// lock with a panic that can be recovered and leaves the lock intact. It takes 16
// bytes, and allocates some 600 bytes once if it sees more than passing contention.
type Mutex struct {
	// word.Held alone gives exclusion. The flavor only decides how waiters go
	// after it, so a switch needs no agreement and moves no ownership.
	word  fence.Word
	crowd atomics.Pointer[crowd]
}

// The bits of word.Flags. Any of the low eight sends Unlock to unlockSlow.
//
//	NeedCall   sleepers and no competitor: Unlock wakes one
//	NeedGrant  the first sleeper is starving: Unlock passes it the lock
//	timing     the holder is a sampler: Unlock notes how long it held
//	pacing     a trial is under way: Unlock counts itself
//
// The counters above them live here because their writers have just fetched this
// cache line.
const (
	timing = wait.NeedGrant << (iota + 1)
	pacing

	oneSpinner = 1 << 8  // 4 bits; a passing overflow only misleads a trial
	oneRelease = 1 << 12 // 8 bits: releases in this trial
	oneArrival = 1 << 20 // 12 bits: the low end of Stats.Contended

	spinnerBits = oneRelease - oneSpinner
	releaseBits = oneArrival - oneRelease
)

// Lock locks m, waiting until it is free.
func (m *Mutex) Lock() {
	if !m.word.Held.CompareAndSwap(0, 1) {
		m.lockSlow()
	}
}

// Inlined, lockSlow would keep Lock from being inlined.
//
//go:noinline
func (m *Mutex) lockSlow() { m.contend(context.Background()) }

// LockContext locks m, or returns ctx.Err() without the lock once ctx is done.
func (m *Mutex) LockContext(ctx context.Context) error {
	if ctx.Err() == nil && (m.word.Held.CompareAndSwap(0, 1) || m.contend(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks m if it is free, and reports whether it did.
func (m *Mutex) TryLock() bool {
	return race.Peek32(&m.word.Held) == 0 && m.word.Held.CompareAndSwap(0, 1)
}

// Unlock unlocks m. It panics if m is not locked, but two calls that race to undo
// one Lock may both return.
func (m *Mutex) Unlock() { fence.Release(&m.word, m.unlockSlow) }

func (m *Mutex) unlockSlow(outcome fence.Outcome) {
	if outcome == fence.Flagged {
		m.word.Fence()
	} else if m.releaseOrGrant() {
		return
	}
	// The lock is free, so by now its last user may have reset it.
	if race.Unseen32(&m.word.Flags)&wait.NeedCall != 0 {
		if c := race.UnseenPointer(&m.crowd); c != nil {
			c.room.Call(&m.word.Flags)
		}
	}
}

// releaseOrGrant does what the flags ask of the holder and gives up the lock.
// It reports whether the lock went to a sleeper.
func (m *Mutex) releaseOrGrant() (granted bool) {
	if m.word.Held.Load() == 0 {
		panic("lockkit: Unlock of unlocked adaptive.Mutex")
	}
	flags := m.word.Flags.Load()
	c := m.crowd.Load() // set before any of our flags
	if flags&(timing|pacing) != 0 {
		c.sampler.released(&m.word.Flags, flags)
	}
	if flags&wait.NeedGrant != 0 {
		if granted, parked := c.room.Grant(&m.word.Flags); granted {
			if parked {
				rt.YieldLocal() // the lock idles until its new holder runs
			}
			return true
		}
	}
	m.word.ReleaseFenced()
	return false
}
