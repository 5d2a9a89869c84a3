//go:build !lockkit_explore

package torture

import (
	"context"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/spinlock"
)

// specialLockSubjects are the locks that no flavor name stands for.
func specialLockSubjects() []subject {
	return []subject{
		{"queuelock.Combiner", exerciseCombiner},
		{"spinlock.Nested", exerciseNested},
		{"spinlock.Biased", exerciseBiased},
	}
}

// runWriters is run for a step that returns how often it wrote to the ledger.
func (b *bout) runWriters(step func(*worker, *ledger) int) {
	var data ledger
	writes := make([]int, b.workers)
	b.run(func(w *worker) bool {
		writes[w.id] += step(w, &data)
		return true
	})
	total := 0
	for _, n := range writes {
		total += n
	}
	b.check(data == ledger{total, total}, "%d writes left %+v", total, data)
}

// survive calls f, and reports whether it panicked, which it may do only with w.
func (w *worker) survive(f func()) (panicked bool) {
	defer func() {
		value := recover()
		panicked = value != nil
		w.check(!panicked || value == w, "a panic that is not this worker's: %v", value)
	}()
	f()
	return false
}

func exerciseCombiner() exercise {
	var c queuelock.Combiner
	return func(b *bout) {
		b.runWriters(func(w *worker, data *ledger) int {
			runs, panics := 0, w.IntN(64) == 0
			panicked := w.survive(func() {
				c.Do(func() {
					data.write(w)
					if runs++; panics {
						panic(w)
					}
				})
			})
			w.check(runs == 1 && panicked == panics, "a section ran %d times; it panicked: %t, and Do: %t", runs, panics, panicked)
			return 1
		})
	}
}

func exerciseNested() exercise {
	var l spinlock.Nested
	return func(b *bout) {
		b.runWriters(func(w *worker, data *ledger) int {
			o := spinlock.NewOwner()
			depth := 0
			for range 1 + w.IntN(3) {
				if w.acquire(func() { l.Lock(o) }, func() bool { return l.TryLock(o) }, func(ctx context.Context) error { return l.LockContext(ctx, o) }) {
					depth++
				}
			}
			for range depth {
				w.check(l.HeldBy(o), "the lock was lost before its last Unlock")
				data.write(w)
				w.release(func() { l.Unlock(o) })
			}
			w.check(!l.HeldBy(o), "the lock is held after its last Unlock")
			return depth
		})
		o := spinlock.NewOwner()
		b.mustBeFree(func() bool { return l.TryLock(o) }, func() { l.Unlock(o) })
	}
}

func exerciseBiased() exercise {
	var l spinlock.Biased
	return func(b *bout) {
		visitOneIn := 1 << (b.seed % 6) // rare guests have to revoke the bias each time
		b.runWriters(func(w *worker, data *ledger) int {
			var side adaptive.Locker = &l
			if w.id == 0 {
				side = l.Preferred()
			} else if w.IntN(visitOneIn) != 0 {
				return 0
			}
			if !w.acquire(side.Lock, side.TryLock, side.LockContext) {
				return 0
			}
			data.write(w)
			w.release(side.Unlock)
			return 1
		})
		b.mustBeFree(l.TryLock, l.Unlock)
		b.mustBeFree(l.Preferred().TryLock, l.Preferred().Unlock)
	}
}

func (b *bout) mustBeFree(try func() bool, unlock func()) {
	if try() {
		unlock()
	} else {
		b.check(false, "the lock is not free after the bout")
	}
}
