package park

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/rt"
)

// ReadersParked reports whether a reader has gone to sleep behind this holder, so that
// spinning for it has already been tried.
func (w *Word) ReadersParked() bool { return w.Flags().Load()&readersParked != 0 }

// SpinAsReader runs spin, a reader's bounded attempt to enter, and has the writer that
// leaves meanwhile give it time to.
func (w *Word) SpinAsReader(spin func() bool) bool {
	w.Flags().Or(readerSpins)
	defer w.Flags().And(^uint32(readerSpins))
	return spin()
}

// awaitReader follows a writer's release. A writer that came straight back would be in
// again before a spinning reader on another core had noticed the gap.
func (w *Word) awaitReader() {
	for spinner := SpinFor(Brief / 4); w.Flags().Load()&readerSpins != 0 && spinner.Insist(2*Poll); {
	}
}

// AwaitAdmission parks a reader until the holder of w lets it in with [Word.Release].
// It returns false if ctx is done first, or if it came too late for that release and
// has to try again.
//
//go:norace
func (w *Word) AwaitAdmission(ctx context.Context, mode Mode) bool {
	key := KeyOf(w, readers)
	q := Lock(key)
	me := q.Join()
	if q.length == 1 {
		w.Flags().Or(readersParked)
		w.unlockAndLookAgain(q)
	} else {
		q.Unlock()
	}
	admitted := me.wait(ctx, mode, key, w.readerLeft) && me.granted
	waiters.Put(me)
	if admitted {
		w.resumed()
	}
	return admitted
}

func (w *Word) readerLeft(q *Queue) {
	if q.Len() == 0 {
		w.Flags().And(^uint32(readersParked))
	}
}

// A release that wakes readers leaves w open to all readers and closed to writers until
// those have run. A writer could not enter before that anyway, and if it shut the door each
// would go back to sleep after one read: a convoy that costs every reader a sleep for every
// write. Held is even meanwhile. It counts the readers yet to run, and its top bits tell
// when the last one did.
const (
	oneAdmitted  = 1 << 1
	admittedBits = 1<<20 - oneAdmitted
	clockShift   = 3 // makes the top bits count eighths of a millisecond
)

func stamp() uint32 { return uint32(rt.Now()) << clockShift &^ (admittedBits | 1) }

// OpenToReaders reports whether no writer holds w.
func (w *Word) OpenToReaders() bool { return w.Held.Load()&1 == 0 }

// Admitting reports whether w is waiting for woken readers to run.
func (w *Word) Admitting() bool { held := w.Held.Load(); return held != 0 && held&1 == 0 }

// admit counts the parked readers in, so that the next writer waits for all of them, and
// leaves w to them. It reports whether there were any.
//
//go:norace
func (w *Word) admit(count *atomics.HiddenInt32) bool {
	q := Lock(KeyOf(w, readers))
	n := q.length
	all := q.Take(n)
	if n > 0 {
		count.Add(int32(n))
		w.readerLeft(q)
		w.Held.Store(stamp() | uint32(min(n, admittedBits/oneAdmitted))*oneAdmitted)
	}
	q.Unlock()
	for r := all.first; r != nil; {
		next := r.next
		r.granted = true
		r.Unpark()
		r = next
	}
	return n > 0
}

// resumed is called by each admitted reader when it runs.
func (w *Word) resumed() {
	for held := w.Held.Load(); held != 0 && held&1 == 0; held = w.Held.Load() {
		if left := held&admittedBits - oneAdmitted; left == 0 {
			if w.endAdmission(held, w.Flags().Load()&starving != 0) {
				return
			}
		} else if w.Held.CompareAndSwap(held, stamp()|left) {
			return
		}
	}
}

// MakeWay is for a reader that has entered by itself. Such readers may keep the admitted
// ones from their processors, and so must let a waiting writer hold them back in the end.
func (w *Word) MakeWay() {
	const readsPerLook, looksOnAStillClock = 8, 1024
	const perReader, longest = 10 * time.Microsecond, 250 * time.Millisecond
	held := w.Held.Load()
	if held == 0 || held&1 != 0 || !rt.OneIn(readsPerLook) {
		return
	}
	// Many readers take long to get their turns, and putting them all back to sleep would too.
	allowed := min(patience+time.Duration(held&admittedBits/oneAdmitted)*perReader, longest)
	if time.Duration((stamp()-held&^admittedBits)>>clockShift) > allowed || rt.OneIn(looksOnAStillClock) && rt.MayBeInBubble() {
		w.endAdmission(held, w.Flags().Load()&parked != 0)
	}
}

// endAdmission frees w or hands it to the first writer, unless Held has changed.
func (w *Word) endAdmission(held uint32, handOff bool) bool {
	if !handOff {
		if !w.Held.CompareAndSwap(held, 0) {
			return false
		}
	} else if !w.Held.CompareAndSwap(held, 1) {
		return false
	} else if w.handOff(true) {
		return true
	} else {
		fence.StoreRelease(&w.Held, 0)
	}
	w.Released()
	return true
}

// wakeReaders sends those who parked during a release round again. If w has been taken
// since, its holder will admit them.
func (w *Word) wakeReaders() {
	var all Batch
	q := Lock(KeyOf(w, readers))
	if q.Len() > 0 && w.OpenToReaders() {
		all = q.Take(q.Len())
		w.readerLeft(q)
	}
	q.Unlock()
	all.Unpark()
}
