//go:build lockkit_check

package adaptive

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/park"
)

// "lockkit check" points this file's import at its own copy of the checker, so no
// other file of the package may import that.

const checking, checkingNew = true, lockcheck.Swapping

type tracker = lockcheck.Tracker

const exclusiveMode, writeMode, readMode = lockcheck.Exclusive, lockcheck.Write, lockcheck.Read

// withChecker attaches the checker to a lock of a built-in flavor.
//
//go:norace
func withChecker[L any](l L) L {
	switch flavor := any(l).(type) {
	case *Mutex, *RWMutex:
	case interface{ UncheckedLock() }: // "lockkit check" has wrapped the flavor's own methods
	case RWLocker:
		return any(&checkedRW{checked{flavor: flavor, mode: writeMode}, flavor}).(L)
	case Locker:
		return any(&checked{flavor: flavor, mode: exclusiveMode}).(L)
	}
	return l
}

type checked struct {
	check  tracker
	flavor Locker
	mode   lockcheck.Mode
}

func (c *checked) Lock() {
	if !c.flavor.TryLock() {
		c.check.Waiting(c.mode, "")
		c.flavor.Lock()
	}
	c.check.Acquired(c.mode, "")
}

func (c *checked) LockContext(ctx context.Context) error {
	return c.check.AcquireContext(ctx, c.mode, "", c.flavor.LockContext)
}

func (c *checked) TryLock() bool { return c.tried(c.mode, c.flavor.TryLock()) }

func (c *checked) tried(mode lockcheck.Mode, acquired bool) bool {
	if acquired {
		c.check.Tried(mode, "")
	}
	return acquired
}

func (c *checked) Unlock() {
	c.check.Releasing(c.mode)
	c.flavor.Unlock()
}

type checkedRW struct {
	checked
	rw RWLocker
}

func (c *checkedRW) RLock() {
	if !c.rw.TryRLock() {
		c.check.Waiting(readMode, "")
		c.rw.RLock()
	}
	c.check.Acquired(readMode, "")
}

func (c *checkedRW) RLockContext(ctx context.Context) error {
	return c.check.AcquireContext(ctx, readMode, "", c.rw.RLockContext)
}

func (c *checkedRW) TryRLock() bool { return c.tried(readMode, c.rw.TryRLock()) }

func (c *checkedRW) RUnlock() {
	c.check.Releasing(readMode)
	c.rw.RUnlock()
}

func (c *checkedRW) RLocker() sync.Locker { return park.RLocker(c) }
