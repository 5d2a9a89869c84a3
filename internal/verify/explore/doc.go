// Package explore runs the shipped code in every interleaving up to a bound, and
// on simulated machines of up to 256 cores. It needs the lockkit_explore build tag:
//
//	go test -tags lockkit_explore -run Explore ./...
//
// Mutex and RWMutex put a lock through the standard cases. For anything else,
// give Check a function that builds the object, uses it from Parallel goroutines
// and calls Assert. Deadlock, lost wake-ups, livelock and panics fail by
// themselves. Measure counts cache traffic instead.
//
// The function runs once for each schedule and must do the same given the same
// schedule. Its goroutines may share only what package atomics sees, or what such
// accesses order: the search skips schedules that differ in nothing else. So take
// time stamps from an atomics.Int64. Tests that explore cannot run in parallel.
package explore
