package park

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/rt"
)

// Release frees w, which is held, or hands it on. If count is not nil, it first admits
// the readers that are parked, and adds them to count.
func (w *Word) Release(count *atomics.HiddenInt32) {
	flags := w.Flags().Load()
	if flags&counted != 0 && flags&releases != releases {
		w.Flags().CompareAndSwap(flags, flags+oneRelease)
	}
	if flags&readersParked != 0 {
		if flags&parked != 0 && rt.MutexProfiling() { // or the reader who wakes them would get the blame
			q := Lock(KeyOf(w, writers))
			q.chargeCaller()
			q.Unlock()
		}
		if w.admit(count) {
			return
		}
	}
	if flags&starving == 0 || !w.handOff(false) {
		fence.StoreRelease(&w.Held, 0)
		w.Released()
	}
}

// Released must follow the store that frees w, and reports whether sleepers wait behind a
// woken one. The last user may overwrite or unmap w at any moment, so after the first look
// it is touched only while somebody waits for it.
func (w *Word) Released() (turnRuns bool) {
	flags := w.Flags().Load()
	if flags&(parked|woken) == parked {
		w.wake()
	} else if flags&readerSpins != 0 {
		w.awaitReader()
	}
	if flags&readersParked != 0 {
		w.wakeReaders()
	}
	return flags&(parked|woken) == parked|woken
}

// wake has the first sleeper compete, unless one already does.
//
//go:norace
func (w *Word) wake() {
	q := Lock(KeyOf(w, writers))
	if q.length == 0 || w.Woken() {
		q.Unlock()
		return
	}
	first := q.Take(1).first
	fresh := q.length == 0 && first.mode == Napping
	if q.front != nil {
		q.front.starving, q.wokenAt = false, rt.Now()
	}
	q.noteTurn()
	w.publish(q, 0, woken)
	q.chargeCaller()
	q.Unlock()
	if fresh && rt.CoresHint() > 1 {
		first.letFallAsleep()
	}
	first.Unpark()
}

// LimitTurn follows a [Word.Released] that returned true. A woken sleeper may not get a core
// for milliseconds, and nobody behind it is woken meanwhile. So now and then a releaser looks,
// and if it has been long, has the lock handed to the next, if sleepers now wait for turns.
// Where sections overlap with other work, a hand-off would put a running goroutine to sleep
// for each that it wakes, and the queue would never drain.
//
//go:norace
func (w *Word) LimitTurn() {
	const releasesPerLook, longestTurn = 128, 150 * time.Microsecond
	if !rt.OneIn(releasesPerLook) {
		return
	}
	q := Lock(KeyOf(w, writers))
	if now := rt.Now(); q.front != nil && q.back.mode == Napping && now-max(q.wokenAt, q.front.since) > longestTurn {
		q.front.starving, q.wokenAt = true, now
		w.publish(q, 0, 0)
	}
	q.Unlock()
}

// letFallAsleep gives a goroutine that has only just joined the time to leave its core.
// Woken any sooner, it would be back at once, and would not have napped.
func (w *Waiter) letFallAsleep() {
	const look, leavesCore = 100 * time.Nanosecond, 400 * time.Nanosecond
	for left := rt.SpinLimit(Brief); left > 0 && !w.Asleep(); left -= look {
		rt.Delay(look)
	}
	rt.Delay(leavesCore)
}

// handOff passes the lock to the first sleeper if that one is starving, and reports
// whether it did. The next one follows in a [catchUp], or if it waits in a crowd.
//
//go:norace
func (w *Word) handOff(anyway bool) bool {
	q := Lock(KeyOf(w, writers))
	if q.length == 0 || !q.front.starving && !anyway {
		q.Unlock()
		return false
	}
	first := q.Take(1).first
	first.granted = true
	if q.front != nil {
		q.front.starving = q.catchUp.reaches(q.front.since, rt.Now()) || q.front.waitsInACrowd()
	}
	q.noteTurn()
	w.publish(q, stalled, 0)
	q.chargeCaller()
	q.Unlock()
	slept := first.Asleep()
	if first.Unpark(); slept {
		rt.YieldLocal() // the lock idles until its new holder runs
	}
	return true
}
