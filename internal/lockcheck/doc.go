// Package lockcheck finds deadlocks in the way that a program takes its locks,
// whether or not they happen. A lock takes part by telling its [Tracker] what it does.
//
// Taking one lock while holding another adds an edge to a graph of lock instances,
// and a cycle there is a deadlock that some schedule can reach, unless two of its
// edges were made under the same outer lock, a gate (Havelund's GoodLock). Go lets
// any goroutine release a lock, so an edge counts only once its own goroutine has
// released the first lock. What never gets that far is left to the limit on waiting.
//
// The checker's own mutexes are taken in the order graph, lock shard, goroutine
// shard. An acquisition that is like an earlier one needs only the shards.
//
// The race detector must not see those mutexes, or they would order all goroutines
// and hide the program's races. So it must not see what they guard either: every
// function that touches shared state is go:norace, and keeps that state away from
// closures, maps, append and copy, which the detector sees all the same.
package lockcheck
