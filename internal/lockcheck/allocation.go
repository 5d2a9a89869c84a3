package lockcheck

import (
	"runtime"
	"unsafe" // to reach the start of an allocation
	"weak"

	"github.com/lockkit/lockkit/internal/rt"
)

// weakAllocation returns a weak pointer to the allocation that holds p, or the zero
// one if p is in memory that Go does not manage. The locks of one allocation share
// it, since the runtime walks a list to add another.
func weakAllocation(p unsafe.Pointer) weak.Pointer[byte] {
	offset := uintptr(p) - rt.Allocation(uintptr(p))
	if offset == 0 && !managed(p) {
		return weak.Pointer[byte]{}
	}
	return weak.Make((*byte)(unsafe.Add(p, -int(offset))))
}

// managed asks AddCleanup, which panics where weak.Make would end the process.
func managed(p unsafe.Pointer) (yes bool) {
	defer func() { _ = recover() }()
	runtime.AddCleanup((*byte)(p), func(struct{}) {}, struct{}{}).Stop()
	return true
}
