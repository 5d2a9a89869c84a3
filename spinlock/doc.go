// Package spinlock has the locks whose waiters all watch one word: [TAS], [TTAS],
// [Backoff] and [Ticket], after Scott, Shared-Memory Synchronization, §4.2.
//
// It also has the special cases of §4.4: the reentrant [Nested], [Biased] for a
// lock that one goroutine takes far more often than others, and [Lazy]
// initialization.
//
// The locks differ from the book's in two ways. Go has more goroutines than cores,
// so a waiter spins only while that may pay, and then sleeps. And none starves: the
// test-and-set locks go to whoever asks first, but are handed to a sleeper that has
// been losing for a millisecond.
//
// Each of the first four replaces a [sync.Mutex]: the zero value is unlocked, it
// must not be copied after first use, any goroutine may unlock it, and each Unlock
// synchronizes before the next acquisition. Unlike sync.Mutex, each is padded to
// cache lines, has LockContext, and answers an Unlock of a free lock with a panic
// that can be recovered and leaves the lock intact. Two Unlocks that race to undo
// one Lock may go uncaught and corrupt it. An Unlock still uses the lock after
// the next holder has it, so do not overwrite a lock until every Unlock has returned.
package spinlock
