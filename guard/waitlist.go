package guard

import (
	"context"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// A waitList is the goroutines that wait for predicates on a value.
//
// At most one of them is woken at a time, and until it has the value's lock nobody
// tries a predicate. It then owes the others a look. So a change wakes no herd, and a
// run of changes costs one search.
type waitList[T any] struct {
	// mu is apart from the value's lock, so that giving up waits for no section. It
	// is held while predicates are tried, so that none outlives its waiter.
	mu          adaptive.Mutex
	front, back *waiter
	woken       *waiter // keeps its place in the list
	// occupied is false only if the list is empty. It is written under both locks, so
	// a writer of the value may read it without mu.
	occupied bool
}

type waiter struct {
	park.Parker // raised under waitList.mu
	next, prev  *waiter
	ready       any // a func(*T) bool; one pool serves every T
	panicked    any // what ready raised on another goroutine
}

var waiters table.Pool[waiter]

type contextLocker interface {
	LockContext(context.Context) error
	Unlock()
}

// when is [Value.When] for any exclusive lock.
func (l *waitList[T]) when(ctx context.Context, lock contextLocker, v *T, ready func(*T) bool, f func(*T)) error {
	if _, err := l.lockWhen(ctx, lock, v, ready); err != nil {
		return err
	}
	defer lock.Unlock()
	defer l.changed(v)
	f(v)
	return nil
}

// lockWhen takes lock at a moment when ready holds, unless it fails or panics. A caller
// that has waited must call changed or wakeNext before it unlocks.
func (l *waitList[T]) lockWhen(ctx context.Context, lock contextLocker, v *T, ready func(*T) bool) (waited bool, err error) {
	var me *waiter
	locked, satisfied := false, false
	defer func() {
		if locked && !satisfied {
			lock.Unlock()
		}
		if me != nil {
			if panicked := l.leave(me, satisfied); panicked != nil {
				panic(panicked)
			}
		}
	}()
	for lock.LockContext(ctx) == nil {
		locked = true
		if satisfied = ready(v); satisfied {
			return me != nil, nil
		}
		if me == nil {
			me = l.join(ready)
		} else {
			l.stepBack(me, v)
		}
		locked = false
		lock.Unlock()
		if !me.Park(ctx, park.Durable) {
			break
		}
		if race.Acquire(me); me.panicked != nil {
			break
		}
	}
	return false, ctx.Err()
}

func (l *waitList[T]) join(ready func(*T) bool) *waiter {
	me := waiters.Get()
	me.ready = ready
	l.mu.Lock()
	defer l.mu.Unlock()
	l.link(l.back, me)
	l.link(me, nil)
	l.occupied = true
	return me
}

// stepBack is for the woken waiter, which has found its predicate false after all.
func (l *waitList[T]) stepBack(me *waiter, v *T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	me.Reset()
	l.wake(l.firstReady(v))
}

// leave is the end of me. It returns what me's predicate raised elsewhere, if anything.
func (l *waitList[T]) leave(me *waiter, satisfied bool) (panicked any) {
	l.mu.Lock()
	l.link(me.prev, me.next)
	if l.woken == me {
		l.woken = nil
		if !satisfied {
			l.wake(l.front) // without the value's lock, we leave the look to another
		}
	}
	l.mu.Unlock()
	panicked = me.panicked
	if !race.Enabled { // the detector does not see the pool, and would take reuse for a race
		me.Reset()
		me.next, me.prev, me.ready, me.panicked = nil, nil, nil, nil
		waiters.Put(me)
	}
	return panicked
}

// changed must end each section that may have written to v.
func (l *waitList[T]) changed(v *T) {
	if l.occupied {
		l.wakeNext(v)
	}
}

// wakeNext wakes the oldest waiter whose predicate holds, unless one is on its way.
// The caller holds the value's lock.
func (l *waitList[T]) wakeNext(v *T) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.occupied = l.front != nil
	if l.woken == nil {
		l.wake(l.firstReady(v))
	}
}

// firstReady returns the first waiter whose predicate holds or panics, or nil.
func (l *waitList[T]) firstReady(v *T) (w *waiter) {
	defer func() {
		if panicked := recover(); panicked != nil {
			w.panicked = panicked
		}
	}()
	for w = l.front; w != nil && !w.ready.(func(*T) bool)(v); {
		w = w.next
	}
	return w
}

// wake makes w, which may be nil, the woken one.
func (l *waitList[T]) wake(w *waiter) {
	if l.woken = w; w != nil {
		race.Release(w) // its predicate may have run here
		w.Unpark()
	}
}

// link makes prev and next neighbours; nil stands for an end of the list.
func (l *waitList[T]) link(prev, next *waiter) {
	if prev == nil {
		l.front = next
	} else {
		prev.next = next
	}
	if next == nil {
		l.back = prev
	} else {
		next.prev = prev
	}
}
