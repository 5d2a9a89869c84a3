// Package seqlock has sequence locks, whose readers write nothing: they read,
// check that no writer came meanwhile, and read again if one did (Scott,
// Shared-Memory Synchronization, §6.2).
//
// Most programs want [Value], which does the checking and is safe for any type.
// [SeqLock] is the bare protocol, for data that is kept in atomic variables.
package seqlock
