//go:build !lockkit_explore

package torture

import (
	"context"
	"errors"
	"sync/atomic"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/spinlock"
)

// eventSubjects are the things that happen once. Their workers meet at a new one
// in each step.
func eventSubjects() []subject {
	return []subject{
		{"barrier.Flag", exerciseFlag},
		{"barrier.Eureka", func() exercise { return exerciseEureka }},
		{"spinlock.Lazy", func() exercise { return exerciseLazy }},
	}
}

// runEvents is run for a step that needs its number. Each step has one host.
func (b *bout) runEvents(step func(w *worker, n int, host bool)) {
	taken := make([]int, b.workers)
	b.run(func(w *worker) bool {
		n := taken[w.id]
		taken[w.id]++
		step(w, n, n%b.workers == w.id)
		return true
	})
}

// persist calls wait, perhaps first with a context that makes it give up.
func (w *worker) persist(wait func(context.Context) error) {
	if w.IntN(4) == 0 {
		var err error
		w.withContext(func(ctx context.Context) {
			err = wait(ctx)
			w.check(err == nil || errors.Is(err, ctx.Err()), "got %v where the context has %v", err, ctx.Err())
		})
		if err == nil {
			return
		}
	}
	err := wait(context.Background())
	w.check(err == nil, "got %v from a context that is never done", err)
}

func exerciseFlag() exercise {
	var flags []barrier.Flag
	return func(b *bout) {
		if len(flags) < b.steps {
			flags = make([]barrier.Flag, b.steps)
		}
		happened := make([]bool, b.steps)
		b.runEvents(func(w *worker, n int, host bool) {
			f := &flags[n]
			switch {
			case host:
				f.Reset() // which must not release those who wait
				w.pause()
				happened[n] = true
				f.Set()
			case w.IntN(2) == 0:
				f.Wait()
			default:
				w.persist(f.WaitContext)
			}
			w.check(happened[n] && f.IsSet(), "passed flag %d before it was set", n)
			if w.IntN(8) == 0 {
				f.Set()
			}
		})
		for n := range b.steps {
			flags[n].Reset()
			b.check(!flags[n].IsSet(), "flag %d is set after Reset", n)
		}
	}
}

func exerciseEureka(b *bout) {
	searches := make([]barrier.Eureka[record], b.steps)
	var wins atomic.Int64
	b.runEvents(func(w *worker, n int, host bool) {
		e := &searches[n]
		won := false
		switch {
		case host || w.IntN(2*b.workers) == 0:
			if won = e.Announce(newRecord(w.id)); won {
				wins.Add(1)
			}
		case w.IntN(4) == 0:
			ctx, cancel := e.Context(context.Background())
			<-ctx.Done()
			cancel()
			w.check(errors.Is(context.Cause(ctx), barrier.ErrFound), "the context's cause is %v", context.Cause(ctx))
		default:
			w.persist(func(ctx context.Context) error {
				ctx, cancel := e.Context(ctx)
				defer cancel()
				r, err := e.Wait(ctx)
				w.check(err != nil || r.whole(), "Wait returned %+v", r)
				return err
			})
		}
		r, ok := e.Result()
		w.check(ok && e.Found() && r.whole() && won == (r.number == w.id), "the result is %+v, %t for worker %d, which won: %t", r, ok, w.id, won)
	})
	b.check(wins.Load() == int64(b.steps), "%d searches had %d winners", b.steps, wins.Load())
}

type workerKey struct{}

func exerciseLazy(b *bout) {
	values := make([]*spinlock.Lazy[record], b.steps)
	for n := range values {
		var attempts ledger
		made := false
		values[n] = spinlock.NewLazy(func(ctx context.Context) (record, error) {
			w, _ := ctx.Value(workerKey{}).(*worker)
			attempts.write(w)
			w.check(!made, "an attempt followed the one that succeeded")
			switch w.IntN(4) {
			case 0:
				return record{}, errBrokenOnPurpose
			case 1:
				panic(w)
			}
			made = true
			return newRecord(n), nil
		})
	}
	b.runEvents(func(w *worker, n int, _ bool) {
		w.persist(func(ctx context.Context) error {
			for {
				r, err := record{}, errBrokenOnPurpose
				w.survive(func() { r, err = values[n].Get(context.WithValue(ctx, workerKey{}, w)) })
				if !errors.Is(err, errBrokenOnPurpose) {
					w.check(err != nil || r.whole() && r.number == n, "value %d is %+v", n, r)
					return err
				}
			}
		})
	})
}
