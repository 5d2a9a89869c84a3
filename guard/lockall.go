package guard

import (
	"cmp"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

// A TryLocker is a lock that can be tried without waiting, as sync's and all of
// lockkit's can.
type TryLocker interface {
	sync.Locker
	TryLock() bool
}

// LockAll takes all the locks, and returns the function that releases them, which must
// be called once. It cannot deadlock with other goroutines over these locks, in whatever
// order those take them, with LockAll or without. The caller must hold none of them.
//
// A lock that is named twice is taken once. Locks are told apart by ==, and those that
// cannot be compared count as different: LockAll waits forever for one lock under two such
// names, as with a struct and the mutex that it embeds. Each lock must allow any goroutine
// to release it.
//
// LockAll sleeps on one lock with the others released, and then tries the rest. After many
// failures it keeps what it has while it waits, for a time that doubles from a millisecond
// to a second. So busy locks starve it only if the wait for one is always longer than that,
// or in a synctest bubble, where it keeps nothing.
func LockAll(locks ...TryLocker) (unlock func()) {
	s := &lockSet{locks: distinct(locks)}
	s.lock()
	return s.unlock
}

func distinct(locks []TryLocker) []TryLocker {
	result, seen := make([]TryLocker, 0, len(locks)), map[TryLocker]bool{}
	for _, l := range locks {
		if l == nil {
			panic("lockkit: guard.LockAll of a nil lock")
		}
		if reflect.ValueOf(l).Comparable() {
			if seen[l] {
				continue
			}
			seen[l] = true
		}
		result = append(result, l)
	}
	return result
}

type lockSet struct {
	locks []TryLocker
	held  int // how many, from the first
}

const (
	politeRounds = 8
	minPatience  = time.Millisecond
	maxPatience  = time.Second
)

func (s *lockSet) lock() {
	defer func() {
		if s.held < len(s.locks) {
			s.release() // a lock panicked
		}
	}()
	if len(s.locks) == 0 || s.lockPolitely() {
		return
	}
	// In one order, those who get here do not wait for each other in a circle.
	slices.SortFunc(s.locks, func(a, b TryLocker) int { return cmp.Compare(address(a), address(b)) })
	for patience := minPatience; !s.lockInOrder(park.Jitter(patience)); {
		patience = min(2*patience, maxPatience)
	}
}

// lockPolitely never waits while it holds a lock. It gives up if it starves, except in
// a synctest bubble, where no timer fires during a wait for a mutex.
func (s *lockSet) lockPolitely() bool {
	var since time.Duration
	for round := 0; ; round++ {
		s.locks[0].Lock()
		for s.held = 1; s.held < len(s.locks) && s.locks[s.held].TryLock(); {
			s.held++
		}
		busy := s.held
		if busy == len(s.locks) {
			return true
		}
		s.release()
		s.locks[0], s.locks[busy] = s.locks[busy], s.locks[0]
		if round == 0 {
			since = rt.Now()
		} else if round >= politeRounds && rt.Now()-since > minPatience && !rt.MayBeInBubble() {
			return false
		}
	}
}

// lockInOrder keeps each lock while it waits for the next. It gives up if a wait outlasts
// its patience, since the holder may be waiting for one of ours.
func (s *lockSet) lockInOrder(patience time.Duration) bool {
	s.locks[0].Lock()
	for s.held = 1; s.held < len(s.locks); s.held++ {
		next := s.locks[s.held]
		if next.TryLock() {
			continue
		}
		locked := make(chan holder, 1)
		go func() {
			next.Lock()
			locked <- thisHolder()
		}()
		select {
		case helper := <-locked:
			takeOver(helper)
		case <-time.After(patience):
			s.release()
			<-locked
			next.Unlock()
			return false
		}
	}
	return true
}

func address(l TryLocker) uintptr {
	if v := reflect.ValueOf(l); v.Kind() == reflect.Pointer {
		return v.Pointer()
	}
	return 0
}

func (s *lockSet) release() {
	for s.held > 0 {
		s.held--
		s.locks[s.held].Unlock()
	}
}

func (s *lockSet) unlock() {
	if s.held < len(s.locks) {
		panic("lockkit: second call of the unlock function of guard.LockAll")
	}
	s.release()
}
