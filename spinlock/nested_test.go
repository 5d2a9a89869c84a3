//go:build !lockkit_explore

package spinlock_test

import (
	"context"
	"errors"
	"testing"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/spinlock"
)

func TestNestedConforms(t *testing.T) {
	locktest.Mutex(t, func() *spinlock.TwiceNested { return new(spinlock.TwiceNested) }, locktest.PanicsAs("spinlock.Nested"),
		locktest.StarvationFree(), locktest.Observable(), locktest.WaitsOrderNothing())
}

func TestNestedIsFreeAfterTheLastUnlock(t *testing.T) {
	var l spinlock.Nested
	owner, other := spinlock.NewOwner(), spinlock.NewOwner()
	l.Lock(owner)
	l.Lock(owner)
	if !l.TryLock(owner) || l.LockContext(t.Context(), owner) != nil {
		t.Fatal("the holder cannot lock again")
	}
	if err := l.LockContext(doneContext(), owner); !errors.Is(err, context.Canceled) {
		t.Fatalf("LockContext with a done context returned %v", err)
	}
	for depth := 4; depth > 0; depth-- {
		if !l.HeldBy(owner) || l.HeldBy(other) || l.TryLock(other) {
			t.Fatalf("not the owner's alone at depth %d", depth)
		}
		expectPanic(t, "does not hold it", func() { l.Unlock(other) })
		l.Unlock(owner)
	}
	expectPanic(t, "does not hold it", func() { l.Unlock(owner) })
	if l.HeldBy(owner) || !l.TryLock(other) {
		t.Fatal("not free after the last Unlock")
	}
}

func TestNestedRejectsTheZeroOwner(t *testing.T) {
	var l spinlock.Nested
	var nobody spinlock.Owner
	expectPanic(t, "zero Owner", func() { l.Lock(nobody) })
	expectPanic(t, "zero Owner", func() { l.TryLock(nobody) })
	expectPanic(t, "zero Owner", func() { _ = l.LockContext(t.Context(), nobody) })
	expectPanic(t, "zero Owner", func() { l.Unlock(nobody) })
	if !l.TryLock(spinlock.NewOwner()) {
		t.Fatal("misuse left the lock held")
	}
}
