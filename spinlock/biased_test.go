//go:build !lockkit_explore

package spinlock_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/spinlock"
)

func TestBiasedGuestsConform(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.Biased { return new(spinlock.Biased) }, locktest.FIFO(),
		locktest.Observable(), locktest.WaitsOrderNothing())
}

// eitherSide presents both sides of a Biased as one mutex: a caller takes the
// preferred side if nobody is using it, and is a guest otherwise.
type eitherSide struct {
	lock      spinlock.Biased
	roleTaken atomic.Bool
	preferred bool // the holder's alone
}

func (e *eitherSide) acquire(take func(locktest.Locker) bool) bool {
	if !e.changeRole(true) {
		return take(&e.lock)
	}
	if !take(e.lock.Preferred()) {
		e.changeRole(false)
		return false
	}
	e.preferred = true
	return true
}

// changeRole is hidden from the race detector, so that only the lock orders holders.
func (e *eitherSide) changeRole(taken bool) bool {
	race.Disable()
	defer race.Enable()
	return e.roleTaken.CompareAndSwap(!taken, taken)
}

func (e *eitherSide) Lock() { e.acquire(func(l locktest.Locker) bool { l.Lock(); return true }) }

func (e *eitherSide) TryLock() bool { return e.acquire(locktest.Locker.TryLock) }

func (e *eitherSide) LockContext(ctx context.Context) (err error) {
	e.acquire(func(l locktest.Locker) bool { err = l.LockContext(ctx); return err == nil })
	return err
}

func (e *eitherSide) Unlock() {
	if !e.preferred {
		e.lock.Unlock()
		return
	}
	e.preferred = false
	e.lock.Preferred().Unlock()
	e.changeRole(false)
}

func TestBiasedSidesConformTogether(t *testing.T) {
	locktest.Mutex(t, func() *eitherSide { return new(eitherSide) },
		locktest.FIFO(), locktest.PanicsAs("spinlock.Biased"), locktest.Skip("ManyWaiters")) // all but one would be guests
}

// The preferred side never pauses, so the guests also show that they do not starve.
func TestBiasedSidesExcludeEachOther(t *testing.T) {
	const guests, visits = 2, 500
	var l spinlock.Biased
	var total, preferred int
	var guestsLeft atomic.Int32
	guestsLeft.Store(guests)
	var wg sync.WaitGroup
	for range guests {
		wg.Go(func() {
			defer guestsLeft.Add(-1)
			for i := range visits {
				if i%2 == 0 || !l.TryLock() {
					l.Lock()
				}
				before := total
				runtime.Gosched()
				total = before + 1
				l.Unlock()
			}
		})
	}
	for p := l.Preferred(); guestsLeft.Load() > 0; preferred++ {
		if preferred%2 == 0 || !p.TryLock() {
			p.Lock()
		}
		total++
		p.Unlock()
		if runtime.GOARCH == "wasm" {
			runtime.Gosched()
		}
	}
	wg.Wait()
	if want := preferred + guests*visits; total != want {
		t.Fatalf("counted %d sections of %d", total, want)
	}
}

func TestBiasedSidesGiveUpOnEachOther(t *testing.T) {
	var l spinlock.Biased
	sides := []locktest.Locker{&l, l.Preferred()}
	for round := range 4 {
		holder, waiter := sides[round%2], sides[1-round%2]
		if err := holder.LockContext(doneContext()); !errors.Is(err, context.Canceled) {
			t.Fatalf("%T: LockContext with a done context returned %v", holder, err)
		}
		if !holder.TryLock() {
			t.Fatalf("%T: TryLock of a free lock failed", holder)
		}
		if waiter.TryLock() || holder.TryLock() {
			t.Fatalf("TryLock succeeded while %T held the lock", holder)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		err := waiter.LockContext(ctx)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("%T: LockContext of a held lock returned %v", waiter, err)
		}
		holder.Unlock()
	}
}

func TestBiasedMisuse(t *testing.T) {
	var l spinlock.Biased
	p := l.Preferred()
	expectPanic(t, "unlocked spinlock.Preferred", p.Unlock)

	p.Lock()
	expectPanic(t, "no guest holds", l.Unlock)
	expectPanic(t, "already in use", p.Lock)
	expectPanic(t, "already in use", func() { _ = p.LockContext(t.Context()) })
	p.Unlock()

	l.Lock()
	expectPanic(t, "unlocked spinlock.Preferred", p.Unlock)
	l.Unlock()
	if !p.TryLock() {
		t.Fatal("misuse left the lock held")
	}
}

func TestBiasedDoesNotAllocate(t *testing.T) {
	var l spinlock.Biased
	allocs := testing.AllocsPerRun(20, func() {
		for _, side := range [...]sync.Locker{l.Preferred(), l.Preferred(), &l} {
			side.Lock()
			counted++
			side.Unlock()
		}
	})
	if allocs != 0 {
		t.Fatalf("%v allocations", allocs)
	}
}
