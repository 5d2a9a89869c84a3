//go:build !lockkit_explore

package nonblocking

import "sync/atomic"

// Protect loads source, and returns the node or nil. The node is not freed until the
// party clears that slot or protects another in it.
//
// That holds if the node was not yet retired while source pointed to it. Where
// source lies in a node that may itself have been unlinked, check afterwards that
// it has not been.
func (h *Hazards[T]) Protect(party, slot int, source *atomic.Pointer[T]) *T {
	return h.protect(party, slot, source)
}
