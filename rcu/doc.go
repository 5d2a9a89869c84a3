// Package rcu is read-copy update (Scott, Shared-Memory Synchronization, §6.3):
// a writer publishes a new version of the data, and readers that have the old one
// finish with it. Readers never wait.
//
// A [Value] is all that it takes when the garbage collector can dispose of the old
// version. A [Domain] tells when the last reader has finished, for versions that
// hold something to be closed, unmapped or reused.
package rcu
