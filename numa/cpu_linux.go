//go:build !purego && !lockkit_explore

package numa

import (
	"unsafe" // getcpu answers through a pointer, and x/sys has no wrapper for it

	"golang.org/x/sys/unix"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// A busy processor stays on its thread, and the kernel seldom moves a busy thread
// to another node. So one look-up in refreshEvery asks the kernel.
const refreshEvery = 128

// lastSeenOn holds, for each processor, 1 more than the CPU that it was last seen
// on. Processors beyond its length share cells.
var lastSeenOn [512]pad.Cell[atomics.HiddenUint32]

// currentCPU returns the CPU that the caller is likely to be on.
func currentCPU() int {
	cell := &lastSeenOn[uint(rt.Pin())%uint(len(lastSeenOn))].V
	rt.Unpin()
	seen := cell.Load()
	if seen == 0 || rt.OneIn(refreshEvery) {
		seen = getcpu() + 1
		cell.Store(seen)
	}
	return int(seen - 1)
}

// getcpu returns 0 where the call is refused.
func getcpu() (cpu uint32) {
	_, _, _ = unix.RawSyscall(unix.SYS_GETCPU, uintptr(unsafe.Pointer(&cpu)), 0, 0)
	return cpu
}
