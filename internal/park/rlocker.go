package park

import "sync"

// A ReadLocker is the read side of a reader-writer lock.
type ReadLocker interface {
	RLock()
	RUnlock()
}

// RLocker returns a Locker whose Lock and Unlock are l's RLock and RUnlock. For a
// pointer it does not allocate.
func RLocker[L ReadLocker](l L) sync.Locker { return rlocker[L]{l} }

type rlocker[L ReadLocker] struct{ l L }

func (r rlocker[L]) Lock()   { r.l.RLock() }
func (r rlocker[L]) Unlock() { r.l.RUnlock() }
