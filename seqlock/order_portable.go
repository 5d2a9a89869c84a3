//go:build !amd64 || race || purego || lockkit_explore

package seqlock

// loadsInOrder says that an assignment can stand in for a row of atomic loads.
const loadsInOrder = false
