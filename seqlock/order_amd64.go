//go:build !race && !purego && !lockkit_explore

package seqlock

// loadsInOrder says that an assignment can stand in for a row of atomic loads.
//
// On amd64 an atomic load is an ordinary one, the compiler moves no access across
// it, and Go's memory model has each word of a racing read see some whole write.
// The assignment is several times faster: callers copy a result 16 bytes at a
// time, and the processor stalls if that has just been written as two words.
const loadsInOrder = true
