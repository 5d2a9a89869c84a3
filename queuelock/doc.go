// Package queuelock has the locks whose waiters each watch a word of their own:
// [Anderson], [MCS], [K42] and [CLH], after Scott, Shared-Memory Synchronization,
// §4.3. A hand-over disturbs one waiter however many there are, and the lock is
// granted strictly in arrival order, to Lock and LockContext alike.
//
// Order has a price. When waiters outnumber cores they sleep, and each hand-over
// costs a goroutine switch, as it does with a channel.
//
// A [Combiner] has the holder run the waiters' sections for them.
//
// Each lock replaces a [sync.Mutex]: the zero value is unlocked, it must not be
// copied after first use, any goroutine may unlock it, and each Unlock
// synchronizes before the next acquisition. Unlike sync.Mutex, each is padded to
// cache lines, has LockContext, and answers an Unlock of a free lock with a panic
// that can be recovered and leaves the lock intact. Two Unlocks that race to undo
// one Lock may go uncaught and corrupt it. An Unlock still uses the lock after
// the next holder has it, so do not overwrite a lock until every Unlock has returned.
package queuelock
