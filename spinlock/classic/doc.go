// Package classic has the locks that need to know who is calling: [Peterson],
// [Filter], [Tournament], [Bakery] and [Fast], which use loads and stores only, and
// the queue lock [GraunkeThakkar], after Scott, Shared-Memory Synchronization, §4.1
// and §4.3.
//
// They are for study and comparison. A program that needs a lock is better served
// by any other in lockkit.
//
// Each is made for a fixed number of parties, and gives each party a [sync.Locker]
// of its own. A party makes one call at a time, though not always from the same
// goroutine. Each Unlock synchronizes before the next acquisition. A party that
// unlocks without holding the lock, or locks while it does, gets a panic that leaves
// the lock intact.
//
// Waiters spin and then yield, so they make progress on one processor. They never
// park, since waking them would take more than loads and stores: a long wait keeps a
// core busy, and cannot be cancelled.
package classic
