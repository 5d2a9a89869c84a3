package park

import (
	"context"
	"time"
	"unsafe" // the flags are declared as a float

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// A Word is a lock that goes to whoever asks first, with its sleepers in the table.
// Its owner takes it by making Held non-zero, spins as it sees fit, and tells the race
// detector. The zero value is free.
//
// A release wakes the first sleeper to compete, and nobody else until that one has
// the lock or sleeps again. One that loses after a millisecond of waiting is handed
// the lock by the next release.
type Word struct {
	Held atomics.HiddenUint32
	// An idle lock has no flag but Marked, which makes this negative zero. That equals
	// zero under ==, reflect.DeepEqual and omitzero, as no other pattern of bits would.
	flags float32
}

// The flags. Any but Marked takes a release off its fast path.
//
//	parked  woken  starving
//	  0       0       0      nobody sleeps
//	  1       0       0      a release must wake the first sleeper
//	  1       0       1      a release must hand it the lock
//	 any      1      any     one that was woken has yet to get the lock or sleep again
//
// woken keeps releases on the slow path although they have nothing to do there. That
// call, with the lock free, is where a loop that polls under it can be preempted.
const (
	parked = 1 << iota
	woken
	starving
	stalled       // somebody has gone to sleep since the last release
	readerSpins   // see [Word.SpinAsReader]
	readersParked // the second queue has waiters; see [Word.AwaitAdmission]

	Timed      // the owner's, while it holds the lock
	Pending    // the owner's, while it has w and waits for more: Unlock takes the slow path
	counted    // see [Word.CountReleases]
	flooded    // see [Word.Flooded]
	oneRelease // the lowest bit of releases

	releases  = 0xff * oneRelease
	Marked    = 1 << 31                                              // the owner's
	forHolder = starving | readersParked | Timed | Pending | counted // must be seen to before the release
)

// The queues of a Word.
const (
	writers = iota
	readers
)

const (
	patience   = time.Millisecond
	maxDefeats = 64 // bounds overtaking where the clock stands still
)

// Starving reports whether a sleeper has been overtaken for long enough to be handed the lock.
func Starving(since time.Duration, defeats int) bool {
	return rt.Now()-since > patience || defeats >= maxDefeats
}

// Flags returns the word of flags.
func (w *Word) Flags() *atomics.HiddenUint32 {
	return (*atomics.HiddenUint32)(unsafe.Pointer(&w.flags))
}

// TryLock takes w if it is free. It writes nothing otherwise.
func (w *Word) TryLock() bool { return w.Held.Load() == 0 && w.Held.CompareAndSwap(0, 1) }

// Stalled reports whether somebody has gone to sleep since the last release, so that
// spinning for this holder has already been tried.
func (w *Word) Stalled() bool { return w.Flags().Load()&(stalled|starving) != 0 }

// Woken reports whether a sleeper has been woken and has yet to get the lock.
func (w *Word) Woken() bool { return w.Flags().Load()&woken != 0 }

// Sleepers returns how many goroutines are parked on w.
func (w *Word) Sleepers() int {
	if w.Flags().Load()&(parked|readersParked) == 0 {
		return 0
	}
	return Sleepers(KeyOf(w, writers)) + Sleepers(KeyOf(w, readers))
}

// CountReleases leaves w alone for d, and returns how often it was released meanwhile, up
// to 255. It fails if another waiter is doing so.
func (w *Word) CountReleases(d time.Duration) (n int, ok bool) {
	if w.Flags().Or(counted)&counted != 0 {
		return 0, false
	}
	rt.Pause(d)
	return int(w.Flags().And(^uint32(counted|releases)) & releases / oneRelease), true
}

// Wait sleeps until the caller has w, and returns false if ctx is done first. Each time
// that it is woken it calls compete, a bounded attempt to take w. A caller that is handed
// the lock finds Held as the releaser had it.
//
//go:norace
func (w *Word) Wait(ctx context.Context, mode Mode, compete func() bool) (locked bool) {
	if w.Flooded() && w.competeAside(ctx, compete) {
		return true
	}
	me := w.join(mode)
	for defeats := 1; me.Park(ctx, mode) || !w.giveUp(me); defeats++ {
		me.Reset()
		if locked = me.granted; locked {
			break
		}
		if locked = compete(); locked {
			w.won(me)
			break
		}
		w.lost(me, defeats)
	}
	waiters.Put(me)
	return locked
}

// The steps of a wait are functions of their own, so that a sleeper's stack has no room
// for them.

//go:noinline
func (w *Word) competeAside(ctx context.Context, compete func() bool) bool {
	return w.StandAside(ctx, func() bool { return w.Held.Load() == 0 && compete() })
}

//go:norace
func (w *Word) join(mode Mode) *Waiter {
	now := rt.Now()
	q := Lock(KeyOf(w, writers))
	me := q.Join()
	me.since, me.mode = now, mode
	q.growth++
	w.unlockToSleep(q, 0)
	return me
}

//go:norace
//go:noinline
func (w *Word) giveUp(me *Waiter) bool { return me.giveUp(me.mode, KeyOf(w, writers), w.left) }

// lost puts the woken waiter back at the front.
//
//go:norace
func (w *Word) lost(me *Waiter, defeats int) {
	now := rt.Now()
	me.starving = Starving(me.since, defeats)
	q := Lock(KeyOf(w, writers))
	q.insert(me, nil, q.front)
	q.catchUp = beginCatchUp(now)
	w.unlockToSleep(q, woken)
}

// won is called by the woken waiter once it has the lock.
//
//go:norace
func (w *Word) won(me *Waiter) {
	if me.waitsInACrowd() {
		q := Lock(KeyOf(w, writers))
		if q.front != nil {
			q.front.starving = q.front.waitsInACrowd()
		}
		w.publish(q, woken, 0)
		q.Unlock()
	} else {
		w.Flags().And(^uint32(woken))
	}
	if w.Held.Load() == 0 { // any goroutine may release w, and one has
		w.Released()
	}
}

// waitsInACrowd is true for most nappers whose turn has been long in coming. They are handed
// the lock for one section each, so that a crowd goes round several times faster.
//
//go:norace
func (w *Waiter) waitsInACrowd() bool {
	const sectionsPerTurn = 6
	return w.mode == Napping && rt.Now()-w.since > 3*patience && !rt.OneIn(sectionsPerTurn)
}

// unlockToSleep publishes q, which the caller has joined, and takes its own flags down.
func (w *Word) unlockToSleep(q *Queue, own uint32) {
	if old := w.publish(q, own, stalled); old&woken == own && old&(parked|woken) != parked {
		w.unlockAndLookAgain(q)
	} else {
		q.Unlock() // the woken one has that duty, or an earlier sleeper did it
	}
}

func (w *Word) left(q *Queue) { w.publish(q, 0, 0) }

// publish makes the flags describe q, clears and sets others, and returns the old ones.
//
//go:norace
func (w *Word) publish(q *Queue, clear, set uint32) uint32 {
	if q.front != nil {
		if set |= parked; q.front.starving {
			set |= starving
		}
		if q.growth > flood {
			set |= flooded
		}
	}
	for {
		old := w.Flags().Load()
		flags := old&^(parked|starving|flooded|clear) | set
		if flags&(parked|woken) != parked {
			flags &^= stalled // no release would take it down
		}
		if flags == old || w.Flags().CompareAndSwap(old, flags) {
			return old
		}
	}
}
