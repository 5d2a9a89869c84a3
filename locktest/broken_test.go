//go:build !lockkit_explore

package locktest_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/spinlock"
)

// Each lock here is the model with one defect.

type admitsEverybody struct{ model }

func (*admitsEverybody) Lock()                             {}
func (*admitsEverybody) LockContext(context.Context) error { return nil }
func (*admitsEverybody) TryLock() bool                     { return true }
func (*admitsEverybody) Unlock()                           {}

type exclusiveRLocker struct{ model }

func (l *exclusiveRLocker) RLocker() sync.Locker { return l }

type needsConstructor struct{ *model }

// bareWord is a lock that vet does not know for one, as it is not a struct.
type bareWord int32

var behindBareWord model

func (*bareWord) Lock()                                 { behindBareWord.Lock() }
func (*bareWord) LockContext(ctx context.Context) error { return behindBareWord.LockContext(ctx) }
func (*bareWord) TryLock() bool                         { return behindBareWord.TryLock() }
func (*bareWord) Unlock()                               { behindBareWord.Unlock() }

type losesWakeUps struct{ model }

func (l *losesWakeUps) Unlock() {
	l.guard.Lock()
	defer l.guard.Unlock()
	l.holders = 0
}

type hasAnOwner struct {
	model
	owner string
}

func goroutineHeader() string {
	var buf [20]byte
	return string(buf[:runtime.Stack(buf[:], false)])
}

func (l *hasAnOwner) Lock() { l.model.Lock(); l.owner = goroutineHeader() }

func (l *hasAnOwner) Unlock() {
	if l.owner != goroutineHeader() {
		panic("not the owner")
	}
	l.model.Unlock()
}

type countsFewWaiters struct {
	model
	waiters atomic.Int32
}

func (l *countsFewWaiters) Lock() {
	defer l.waiters.Add(-1)
	if l.waiters.Add(1) > 1<<16 {
		panic("too many waiters")
	}
	l.model.Lock()
}

type countsFewReaders struct{ model }

func (l *countsFewReaders) RLock() { l.model.RLock(); l.holders = int(uint16(l.holders)) }

// needsTwoProcs waits for the holder as if it had a processor of its own.
type needsTwoProcs struct{ model }

func (l *needsTwoProcs) Lock() {
	if !l.TryLock() {
		for runtime.GOMAXPROCS(0) == 1 {
			time.Sleep(time.Millisecond)
		}
		l.model.Lock()
	}
}

type sizedOnce struct {
	model
	perProc []int
}

func (l *sizedOnce) Lock() {
	l.model.Lock()
	if l.perProc == nil {
		l.perProc = make([]int, runtime.GOMAXPROCS(0))
	}
	l.perProc[runtime.GOMAXPROCS(0)-1]++
}

type spins struct{ model }

func (l *spins) Lock() { _ = l.LockContext(context.Background()) }

func (l *spins) LockContext(ctx context.Context) error {
	for ctx.Err() == nil {
		if l.TryLock() {
			return nil
		}
		runtime.Gosched()
	}
	return ctx.Err()
}

type triesBeforeTheContext struct{ model }

func (l *triesBeforeTheContext) LockContext(ctx context.Context) error {
	if l.TryLock() {
		return nil
	}
	return l.model.LockContext(ctx)
}

type hasItsOwnError struct{ model }

func (l *hasItsOwnError) LockContext(ctx context.Context) error {
	if l.model.LockContext(ctx) != nil {
		return errors.New("gave up")
	}
	return nil
}

type cannotGiveUp struct{ model }

func (l *cannotGiveUp) LockContext(context.Context) error { l.Lock(); return nil }

// dropsALateGrant returns an error although it has been granted the lock.
type dropsALateGrant struct{ model }

func (l *dropsALateGrant) LockContext(ctx context.Context) error {
	_ = l.model.LockContext(ctx)
	return ctx.Err()
}

// waitsByProxy is the usual way to put a context on a lock that has none.
type waitsByProxy struct{ model }

func (l *waitsByProxy) LockContext(ctx context.Context) error {
	granted := make(chan struct{})
	go func() {
		l.Lock()
		select {
		case granted <- struct{}{}:
		case <-ctx.Done():
			l.Unlock()
		}
	}()
	select {
	case <-granted:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

type remembersQuitters struct {
	model
	quitters atomic.Pointer[quitterRecord]
}

type quitterRecord struct{ earlier *quitterRecord }

func (l *remembersQuitters) LockContext(ctx context.Context) error {
	err := l.model.LockContext(ctx)
	if err != nil {
		record := new(quitterRecord)
		record.earlier = l.quitters.Swap(record)
	}
	return err
}

// forgetsReaders has a writer that gives up leave without a look at the line.
type forgetsReaders struct{ model }

func (l *forgetsReaders) LockContext(ctx context.Context) error {
	w := new(modelWaiter)
	w.reader = asWriter
	l.guard.Lock()
	w.insertBefore(&l.queue)
	l.guard.Unlock()
	w.Park(ctx, park.Blocking)
	l.guard.Lock()
	defer l.guard.Unlock()
	w.remove()
	return ctx.Err()
}

type waitsInTryLock struct{ model }

func (l *waitsInTryLock) TryLock() bool { l.Lock(); return true }

// keepsTheClaim lets a failed TryLock leave its mark against readers.
type keepsTheClaim struct {
	model
	claimed atomic.Bool
}

func (l *keepsTheClaim) TryLock() bool  { l.claimed.Store(true); return l.model.TryLock() }
func (l *keepsTheClaim) Unlock()        { l.claimed.Store(false); l.model.Unlock() }
func (l *keepsTheClaim) TryRLock() bool { return !l.claimed.Load() && l.model.TryRLock() }

type forgives struct{ model }

func (l *forgives) Unlock()  { defer func() { _ = recover() }(); l.model.Unlock() }
func (l *forgives) RUnlock() { defer func() { _ = recover() }(); l.model.RUnlock() }

type namesAnotherType struct{ model }

type breaksAsItPanics struct{ model }

func (l *breaksAsItPanics) Unlock() {
	if l.holders == 0 {
		l.holders--
		panic("Unlock of unlocked breaksAsItPanics")
	}
	l.model.Unlock()
}

// ordersNothing excludes, but the race detector cannot tell.
type ordersNothing struct{ spinlock.TAS }

func (l *ordersNothing) Unlock() {
	race.Disable()
	defer race.Enable()
	l.TAS.Unlock()
}

// keepsAChannel makes its channel on first use, which may be in a bubble.
type keepsAChannel struct {
	model
	events chan struct{}
}

func (l *keepsAChannel) Lock() {
	l.model.Lock()
	if l.events == nil {
		l.events = make(chan struct{}, 1)
	}
	l.events <- struct{}{}
	<-l.events
}

var garbage atomic.Pointer[int]

type allocates struct{ model }

func (l *allocates) Lock() { garbage.Store(new(int)); l.model.Lock() }

type allocatesToWait struct{ model }

func (l *allocatesToWait) Lock() {
	if !l.TryLock() {
		garbage.Store(new(int))
		l.model.Lock()
	}
}

type keepsAGoroutine struct {
	model
	once sync.Once
}

func (l *keepsAGoroutine) Lock() {
	l.once.Do(func() { go func() { select {} }() })
	l.model.Lock()
}

type swapsTheFirstTwo struct {
	model
	once sync.Once
}

func (l *swapsTheFirstTwo) Unlock() {
	l.once.Do(func() {
		second := l.queue.next.next
		second.remove()
		second.insertBefore(l.queue.next)
	})
	l.model.Unlock()
}

// barges gives its first release to the next arrival, whoever waits.
type barges struct {
	model
	kept atomic.Bool // the last Unlock left the lock for the next arrival
	once sync.Once
}

func (l *barges) Lock() {
	if !l.kept.Swap(false) {
		l.model.Lock()
	}
}

func (l *barges) Unlock() {
	if l.once.Do(func() { l.kept.Store(true) }); !l.kept.Load() {
		l.model.Unlock()
	}
}

// pollsWithAContext finds the lock free only by luck while others line up for it.
type pollsWithAContext struct{ model }

func (l *pollsWithAContext) LockContext(context.Context) error {
	for !l.TryLock() {
		runtime.Gosched()
	}
	return nil
}

type prefersReaders struct{ model }

func (l *prefersReaders) RLock() {
	l.guard.Lock()
	admitted := l.admit(asReader)
	l.guard.Unlock()
	if !admitted {
		l.model.RLock()
	}
}
