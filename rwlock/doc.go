// Package rwlock has reader-writer locks that each follow one fixed policy, after
// Scott, Shared-Memory Synchronization, §6.1.
//
//	lock        who goes first                   who can starve
//	ReaderPref  readers                          writers
//	WriterPref  writers                          readers
//	Fair        the earlier arrival              nobody
//	Queued      the earlier arrival              nobody
//	PhaseFair   readers and writers in turn      nobody
//	Striped     a writer, ahead of new readers   nobody
//
// Each replaces a [sync.RWMutex]: the zero value is unlocked, it must not be copied
// after first use, and any goroutine may release it. Each Unlock synchronizes before
// the next acquisition of either kind, and each RUnlock before the next write lock.
// Only [ReaderPref] lets a goroutine ask for a second read lock while it holds one;
// on the others that deadlocks if a writer arrives in between.
//
// Unlike sync.RWMutex, each is padded to cache lines, has LockContext and
// RLockContext, and answers the release of a free lock with a panic that can be
// recovered and leaves the lock intact. Each takes up to 2³¹-1 holders and waiters.
// A release still uses the lock after the next holder has it, so do not overwrite a
// lock until every release has returned.
//
// For a lock that tunes itself, see RWMutex in package adaptive.
package rwlock
