package readers

import "sync"

// A ReadLocker is the read side of a reader-writer lock.
type ReadLocker interface {
	RLock()
	RUnlock()
}

// Locker returns a Locker whose Lock and Unlock are l's RLock and RUnlock. For a
// pointer it does not allocate.
func Locker[L ReadLocker](l L) sync.Locker { return locker[L]{l} }

type locker[L ReadLocker] struct{ l L }

func (r locker[L]) Lock()   { r.l.RLock() }
func (r locker[L]) Unlock() { r.l.RUnlock() }
