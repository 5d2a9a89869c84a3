//go:build !lockkit_explore

package classic_test

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/locktest"
)

// anyParty presents a classic lock as a plain mutex: each caller borrows a party.
// Its TryLock and LockContext can only turn away a caller that has not begun to wait.
type anyParty struct {
	idle   chan sync.Locker
	users  atomic.Int32
	holder sync.Locker
}

func newAnyParty(l lock) *anyParty {
	a := &anyParty{idle: make(chan sync.Locker, l.Parties())}
	for i := range l.Parties() {
		a.idle <- l.Party(i)
	}
	return a
}

func (a *anyParty) Lock() {
	a.users.Add(1)
	party := <-a.idle
	party.Lock()
	a.holder = party
}

func (a *anyParty) TryLock() bool {
	free := a.users.Load() == 0
	if free {
		a.Lock()
	}
	return free
}

func (a *anyParty) LockContext(ctx context.Context) error {
	err := ctx.Err()
	if err == nil {
		a.Lock()
	}
	return err
}

func (a *anyParty) Unlock() {
	party := a.holder
	party.Unlock()
	a.idle <- party
	a.users.Add(-1)
}

func TestConformance(t *testing.T) {
	for _, kind := range kinds {
		t.Run(kind.name, func(t *testing.T) {
			opts := []locktest.Option{
				locktest.BusyWaits(), locktest.NoZeroValue(),
				// These need a waiter that gives up.
				locktest.Skip("GiveUp", "GiveUpDuringRelease", "GiveUpLeavesNothing", "BadUnlock", "Bubbles"),
				// With more threads than CPUs, a hand-over can take a time slice of the system's.
				locktest.Skip("ManyProcs", "ChangingProcs"),
				// These would test anyParty alone.
				locktest.Skip("CopyIsFlagged", "DoneContext", "TryLock", "RaceAfterFailedTry"),
			}
			if kind.name != "Fast" {
				opts = append(opts, locktest.StarvationFree())
			}
			locktest.Mutex(t, func() *anyParty { return newAnyParty(kind.build(5)) }, opts...)
		})
	}
}
