//go:build !lockkit_explore

package guard

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func TestLockAllInAnyOrder(t *testing.T) {
	locks := []TryLocker{new(sync.Mutex), new(sync.RWMutex), new(adaptive.Mutex), new(adaptive.RWMutex), new(oneKey)}
	var balances [5]int
	together(8, func(g int) {
		random := rand.New(rand.NewPCG(1, uint64(g)))
		for range 1000 {
			from, to := random.IntN(5), random.IntN(5)
			unlock := LockAll(locks[from], locks[random.IntN(5)], locks[to])
			n := balances[from]
			runtime.Gosched()
			balances[from] = n - 1
			balances[to]++
			unlock()
		}
	})
	if sum := balances[0] + balances[1] + balances[2] + balances[3] + balances[4]; sum != 0 {
		t.Errorf("the balances add up to %d", sum)
	}
}

// A spied lock counts calls. If busy, it is like a lock that always has a queue.
type spied struct {
	sync.Mutex
	busy         bool
	locks, tries atomic.Int32
}

func (l *spied) Lock() {
	l.locks.Add(1)
	runtime.Gosched()
	l.Mutex.Lock()
}

func (l *spied) TryLock() bool {
	l.tries.Add(1)
	return !l.busy && l.Mutex.TryLock()
}

func TestLockAllSleepsEmptyHanded(t *testing.T) {
	var a, b spied
	b.Mutex.Lock()
	got := make(chan func())
	go func() { got <- LockAll(&a, &b) }()
	eventually.True(t, "a wait for b", func() bool { return b.locks.Load() == 1 })
	if !a.Mutex.TryLock() {
		t.Fatal("holds a while it waits for b")
	}
	a.Unlock()
	b.Unlock()
	unlock := <-got
	if a.Mutex.TryLock() || b.Mutex.TryLock() || b.tries.Load() != 1 {
		t.Errorf("want both held after one try of b, got %d tries", b.tries.Load())
	}
	unlock()
}

func TestLockAllGetsLocksThatAreNeverFree(t *testing.T) {
	a, b, c := &spied{busy: true}, &spied{busy: true}, &spied{busy: true}
	orders, count := [][]TryLocker{{a, b, c}, {c, b, a}, {b, a}}, 0
	together(4, func(i int) {
		for range 5 {
			if i == 3 { // by hand, and so without backing off
				b.Lock()
				a.Lock()
				count++
				a.Unlock()
				b.Unlock()
				continue
			}
			unlock := LockAll(orders[i]...)
			count++
			unlock()
		}
	})
	if count != 20 {
		t.Errorf("counted %d, want 20", count)
	}
}

func TestLockAllLetsGoOfWhatAHolderNeeds(t *testing.T) {
	var a, b spied
	b.Mutex.Lock()
	go func() {
		for b.locks.Load() == 0 {
			runtime.Gosched()
		}
		a.Lock()
		a.Unlock() //nolint:staticcheck // getting a is what lets b go
		b.Unlock()
	}()
	s := lockSet{locks: []TryLocker{&a, &b}}
	if s.lockInOrder(minPatience) || !a.TryLock() || !b.TryLock() {
		t.Error("want a failure, with both locks free")
	}
}

func TestLockAllArguments(t *testing.T) {
	type uncomparable struct {
		*sync.Mutex
		_ []int
	}
	var a, b, c sync.Mutex
	LockAll()()
	locks := []TryLocker{&a, uncomparable{Mutex: &b}, &a, uncomparable{Mutex: &c}}
	unlock := LockAll(locks...)
	clear(locks)
	unlock()
	mustPanic(t, "guard.LockAll", unlock)
	mustPanic(t, "guard.LockAll", func() { LockAll(&a, nil) })
	mustPanic(t, "nil pointer", func() { LockAll(&a, (*spied)(nil)) })
	if !a.TryLock() || !b.TryLock() || !c.TryLock() {
		t.Error("a lock is left held")
	}
}
