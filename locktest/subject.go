package locktest

import (
	"context"
	"sync"
)

// A Locker is what [Mutex] tests. It has the methods of adaptive.Locker.
type Locker interface {
	sync.Locker
	TryLock() bool
	LockContext(ctx context.Context) error
}

// An RWLocker is what [RWMutex] tests. It has the methods of adaptive.RWLocker.
type RWLocker interface {
	Locker
	RLock()
	RUnlock()
	TryRLock() bool
	RLockContext(ctx context.Context) error
	RLocker() sync.Locker
}

// A side is one way to hold a lock: for writing, which is a mutex's only one, or
// for reading.
type side struct {
	Locker
	shared bool
}

// name returns the name of the side's Lock method.
func (s side) name() string {
	if s.shared {
		return "RLock"
	}
	return "Lock"
}

// visit takes the lock and releases it.
func (s side) visit() {
	s.Lock()
	defer s.Unlock()
}

// readSide gives the readers' methods the writers' names.
type readSide struct{ rw RWLocker }

func (r readSide) Lock()                                 { r.rw.RLock() }
func (r readSide) Unlock()                               { r.rw.RUnlock() }
func (r readSide) TryLock() bool                         { return r.rw.TryRLock() }
func (r readSide) LockContext(ctx context.Context) error { return r.rw.RLockContext(ctx) }

// A subject is a lock under test. In a mutex, read is write.
type subject struct{ write, read side }

func mutexSubject(l Locker) subject { return subject{side{l, false}, side{l, false}} }

func rwSubject(l Locker) subject { return subject{side{l, false}, side{readSide{l.(RWLocker)}, true}} }

func (s subject) sides() []side {
	if s.read.shared {
		return []side{s.write, s.read}
	}
	return []side{s.write}
}

// conflicts yields each pair of sides in which the holder keeps the waiter out.
func (s subject) conflicts(yield func(holder, waiter side) bool) {
	for _, holder := range s.sides() {
		for _, waiter := range s.sides() {
			if (!holder.shared || !waiter.shared) && !yield(holder, waiter) {
				return
			}
		}
	}
}
