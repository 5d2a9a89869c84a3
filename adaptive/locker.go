package adaptive

import (
	"context"
	"sync"
)

// A Locker is a mutex whose waiters can give up. Every lockkit mutex is one.
type Locker interface {
	sync.Locker
	// TryLock takes the lock if it can without waiting, and reports whether it did.
	TryLock() bool
	// LockContext takes the lock, or returns ctx.Err() without it once ctx is
	// done. It never takes the lock if ctx was done beforehand.
	//
	// In a [testing/synctest] bubble a waiter is not durably blocked, just as on a
	// sync.Mutex. The bubble's clock stands still while it waits, so end such a
	// wait by cancelling ctx: a deadline never arrives.
	LockContext(ctx context.Context) error
}

// An RWLocker is a [Locker] that any number of readers can hold at once.
type RWLocker interface {
	Locker
	RLock()
	RUnlock()
	// TryRLock is TryLock for a reader.
	TryRLock() bool
	// RLockContext is LockContext for a reader.
	RLockContext(ctx context.Context) error
	// RLocker returns a Locker whose Lock and Unlock are RLock and RUnlock.
	RLocker() sync.Locker
}
