package guard

import (
	"context"

	"github.com/lockkit/lockkit/adaptive"
)

// A Value holds a T that can only be reached under its lock. The zero value holds
// the zero T. It must not be copied after first use.
//
// The functions given to its methods must not keep the pointer, or call a method of
// the same Value. One that panics or calls runtime.Goexit releases the lock, and
// leaves the T as it then is.
type Value[T any] struct {
	mu      adaptive.Mutex
	waiters waitList[T]
	value   T
}

// Do calls f under the lock.
func (v *Value[T]) Do(f func(*T)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	defer v.waiters.changed(&v.value)
	f(&v.value)
}

// When waits until ready returns true, and calls f without releasing the lock in
// between. It returns ctx.Err() without calling f once ctx is done, even if ready
// would hold.
//
// Whoever may have changed the value tries the waiters' predicates, oldest first, and
// wakes one whose predicate holds. So ready may run on any goroutine, though never
// after When has returned. It must be quick, depend on nothing else that changes, and
// neither change the value nor call runtime.Goexit. If it panics, When panics.
//
// Another goroutine may get the lock ahead of the woken one, which then looks again. So
// wait for a state that lasts: n >= 3, and not n == 3, if n goes on rising.
//
// In a synctest bubble the wait for ready blocks durably, as on a [Cond].
func (v *Value[T]) When(ctx context.Context, ready func(*T) bool, f func(*T)) error {
	return v.waiters.when(ctx, &v.mu, &v.value, ready, f)
}

// An RWValue is a [Value] that any number of goroutines can read at once.
type RWValue[T any] struct {
	mu      adaptive.RWMutex
	waiters waitList[T]
	value   T
}

// Do calls f under the write lock.
func (v *RWValue[T]) Do(f func(*T)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	defer v.waiters.changed(&v.value)
	f(&v.value)
}

// When is [Value.When] under the write lock.
func (v *RWValue[T]) When(ctx context.Context, ready func(*T) bool, f func(*T)) error {
	return v.waiters.when(ctx, &v.mu, &v.value, ready, f)
}

// Read calls f under a read lock. f must not change the value.
func (v *RWValue[T]) Read(f func(*T)) {
	v.mu.RLock()
	defer v.mu.RUnlock()
	f(&v.value)
}

// ReadWhen is [Value.When] under a read lock. f must not change the value.
func (v *RWValue[T]) ReadWhen(ctx context.Context, ready func(*T) bool, f func(*T)) error {
	waited, err := v.waiters.lockWhen(ctx, (*readLock)(&v.mu), &v.value, ready)
	if err != nil {
		return err
	}
	defer v.mu.RUnlock()
	if waited {
		v.waiters.wakeNext(&v.value) // before f, so that readers overlap
	}
	f(&v.value)
	return nil
}

type readLock adaptive.RWMutex

func (l *readLock) LockContext(ctx context.Context) error {
	return (*adaptive.RWMutex)(l).RLockContext(ctx)
}

func (l *readLock) Unlock() { (*adaptive.RWMutex)(l).RUnlock() }
