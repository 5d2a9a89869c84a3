//go:build !lockkit_explore

package adaptive

import (
	"runtime"
	"sync"
	"testing"
)

// The last user of a counted object clears it for reuse, when the others may have
// yet to return from Unlock. With a sync.Mutex the race detector says nothing.
func TestLastUserMayResetAMutex(t *testing.T) {
	type object struct {
		mu    Mutex
		users int
	}
	o := new(object)
	for round := range 300 {
		users := 2 + round%3
		o.users = users
		var wg sync.WaitGroup
		for range users {
			wg.Go(func() {
				o.mu.Lock()
				o.users--
				last := o.users == 0
				if round%2 == 1 {
					runtime.Gosched()
				}
				if o.mu.Unlock(); last {
					*o = object{}
				}
			})
		}
		wg.Wait()
		if o.users != 0 || o.mu.word.Flags().Load() != 0 {
			t.Fatalf("round %d: %d users and flags %#x after the reset", round, o.users, o.mu.word.Flags().Load())
		}
	}
}

func TestLastUserMayResetAnRWMutex(t *testing.T) {
	var mu RWMutex
	for round := range 300 {
		var wg sync.WaitGroup
		for range 2 {
			mu.RLock()
			wg.Go(func() {
				if round%2 == 1 {
					runtime.Gosched()
				}
				mu.RUnlock()
			})
		}
		mu.Lock()
		mu.Unlock() //nolint:staticcheck // the readers are out
		mu = RWMutex{}
		wg.Wait()
		if !mu.TryLock() {
			t.Fatalf("round %d: not free after the reset", round)
		}
		mu.Unlock()
	}
}
