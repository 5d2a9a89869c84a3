// Package fence is the asymmetric handshake of Scott, Shared-Memory
// Synchronization, §4.4.4.
//
// Two goroutines that each store a flag and then load the other's both need a
// store-load fence, which on amd64 is a locked instruction. Here the frequent
// side leaves it out, and the rare side pays for both by calling [Handshake]
// between its store and its load. Afterwards, either the frequent side's store
// is visible, or its load is yet to come and will see the rare side's flag.
//
// The handshake is membarrier(2). Where the kernel refuses that, each one stops the
// world instead, so a path that may not wait leans on it only if it is [Cheap].
//
// Only linux/amd64 leaves the fence out. Elsewhere, under the race detector and
// under the purego tag, the frequent side uses sync/atomic and Handshake does
// nothing.
package fence
