// Package guard has what programs otherwise build by hand on a mutex.
//
//   - [Cond] is a sync.Cond whose wait can be cancelled.
//   - [Value] and [RWValue] keep data where only the lock's holder can reach it, and
//     wait for a predicate with no signal to forget.
//   - [Keys] is a lock for each key.
//   - [LockAll] takes several locks in any order.
package guard
