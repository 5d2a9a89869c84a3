//go:build race && !explore

package race

import (
	"unsafe" // the detector sees every method of sync/atomic

	"github.com/lockkit/lockkit/internal/atomics"
)

// Unseen32 is a load that the detector does not see at all. It is for a releaser's
// look at a lock that it has just freed with a full fence: the next holder may
// overwrite the lock, as it may a sync.Mutex.
//
//go:norace
//go:noinline
func Unseen32(w *atomics.Uint32) uint32 { return *(*uint32)(unsafe.Pointer(w)) }

// UnseenPointer is [Unseen32] for a pointer. It orders the caller after the
// [Release] of the result, which must come before its publication.
func UnseenPointer[T any](p *atomics.Pointer[T]) *T {
	v := (*T)(unseenPointer(unsafe.Pointer(p)))
	if v != nil {
		Acquire(v)
	}
	return v
}

//go:norace
//go:noinline
func unseenPointer(p unsafe.Pointer) unsafe.Pointer { return *(*unsafe.Pointer)(p) }
