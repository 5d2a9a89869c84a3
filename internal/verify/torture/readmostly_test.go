//go:build !lockkit_explore

package torture

import (
	"context"
	"errors"
	"strconv"
	"sync/atomic"

	"github.com/lockkit/lockkit/rcu"
	"github.com/lockkit/lockkit/seqlock"
)

func readMostlySubjects() []subject {
	return []subject{
		{"seqlock.SeqLock", exerciseSeqLock},
		{"seqlock.Value", func() exercise { return exerciseValue(new(seqlock.Value[record])) }},
		{"rcu.Value", func() exercise { return exerciseValue(new(rcu.Value[record])) }},
		{"rcu.Domain", exerciseDomain},
	}
}

func exerciseSeqLock() exercise {
	var (
		l             seqlock.SeqLock
		first, second atomic.Int64
	)
	write := func(w *worker) {
		n := first.Add(1)
		w.pause()
		w.check(second.Add(1) == n, "two writers overlapped")
		w.release(l.Unlock)
	}
	return func(b *bout) {
		b.run(func(w *worker) bool {
			if w.IntN(8) == 0 {
				if w.acquire(l.Lock, l.TryLock, l.LockContext) {
					write(w)
				}
				return true
			}
			var (
				seq seqlock.Seq
				err error
			)
			if w.IntN(16) == 0 {
				w.withContext(func(ctx context.Context) { seq, err = l.ReadBeginContext(ctx) })
			} else {
				seq = l.ReadBegin()
			}
			if err != nil {
				return true
			}
			n := second.Load()
			w.pause()
			w.check(first.Load() == n || !l.Validate(seq), "a torn read was validated")
			if w.IntN(8) == 0 && l.TryUpgrade(seq) {
				w.check(first.Load() == n, "a stale read was upgraded")
				write(w)
			}
			return true
		})
		b.check(l.TryLock(), "the lock is not free after the bout")
		l.Unlock()
	}
}

// A record says its number in several ways, most of them through pointers that
// only the record keeps alive.
type record struct {
	number int
	text   string
	digits []byte
	boxed  any
}

func newRecord(n int) record {
	return record{n, strconv.Itoa(n), strconv.AppendInt(nil, int64(n), 10), &n}
}

func (r record) whole() bool {
	boxed, ok := r.boxed.(*int)
	return ok && *boxed == r.number && r.text == strconv.Itoa(r.number) && string(r.digits) == r.text
}

type value interface {
	Load() record
	Store(record)
	Update(func(record) record)
}

func exerciseValue(v value) exercise {
	return func(b *bout) {
		v.Store(newRecord(0))
		// A Store may undo updates, so only bouts without one can count them.
		stores := b.seed%2 == 0
		var updates atomic.Int64
		latest := make([]int, b.workers)
		b.run(func(w *worker) bool {
			switch op := w.IntN(16); {
			case op == 0 && stores:
				v.Store(newRecord(w.Int()))
			case op < 3:
				v.Update(func(r record) record {
					w.check(r.whole(), "Update was given %+v", r)
					w.pause()
					return newRecord(r.number + 1)
				})
				updates.Add(1)
			default:
				r := v.Load()
				w.pause()
				w.check(r.whole() && (stores || r.number >= latest[w.id]), "loaded %+v after number %d", r, latest[w.id])
				latest[w.id] = r.number
			}
			return true
		})
		b.check(stores || int64(v.Load().number) == updates.Load(), "%d updates left %+v", updates.Load(), v.Load())
	}
}

// A resource is closed with a plain write, which only a grace period orders.
type resource struct{ closed bool }

func exerciseDomain() exercise {
	domain := &rcu.Domain{MaxDeferred: 8}
	var current rcu.Value[*resource]
	current.Store(new(resource))
	return func(b *bout) {
		var accepted, ran atomic.Int64
		retire := func(ctx context.Context, w *worker) (err error) {
			old := current.Swap(new(resource))
			closeOld := func() {
				old.closed = true
				ran.Add(1)
			}
			switch w.IntN(4) {
			case 0:
				if err = domain.Synchronize(ctx); err == nil {
					closeOld()
				}
			case 1:
				if !domain.TryDefer(closeOld) {
					return domain.Flush(ctx)
				}
			default:
				err = domain.Defer(ctx, closeOld)
			}
			if err == nil {
				accepted.Add(1)
			}
			return err
		}
		b.run(func(w *worker) bool {
			if w.IntN(16) == 0 {
				w.withContext(func(ctx context.Context) {
					err := retire(ctx, w)
					w.check(err == nil || errors.Is(err, ctx.Err()), "got %v where the context has %v", err, ctx.Err())
				})
				return true
			}
			outer := domain.Enter()
			r := current.Load()
			inner := domain.Enter()
			w.pause()
			inner.Exit()
			w.pause()
			w.check(!r.closed, "a resource was closed under its reader")
			w.release(outer.Exit)
			return true
		})
		err := domain.Flush(context.Background())
		b.check(err == nil && ran.Load() == accepted.Load(), "%d of %d callbacks ran; error %v", ran.Load(), accepted.Load(), err)
	}
}
