// Package numa describes a machine's NUMA nodes, and has the locks that prefer to
// stay on one: [Cohort], [HBO] and [RH], after Scott, Shared-Memory
// Synchronization, §4.4.2. Passing a lock to a neighbour is cheaper than passing
// it to another node, and the data that it guards stays in the neighbours' cache.
//
// A lock asks its [Placement] where the caller is. Goroutines migrate, so the
// answer is a hint: a wrong one costs speed and never correctness.
//
// Each lock replaces a [sync.Mutex]: the zero value is unlocked and suits this
// machine, it must not be copied after first use, any goroutine may unlock it, and
// each Unlock synchronizes before the next acquisition. Unlike sync.Mutex, each is
// padded to cache lines, has LockContext, and answers an Unlock of a free lock with
// a panic that can be recovered and leaves the lock intact.
//
// The locks have been measured in a model of cache coherence, and on no real
// machine with more than one node.
package numa
