//go:build !explore && linux && !android && amd64 && !race && !purego

package fence

import (
	"runtime"
	"sync"
	"unsafe" // for Offsetof only

	"golang.org/x/sys/unix"

	"github.com/lockkit/lockkit/internal/atomics"
)

// Asymmetric reports whether this build leaves fences out, and so whether
// [Handshake] costs anything.
const Asymmetric = true

// Release frees w unless a flag asks for attention, and then looks at the flags
// once more. If it saw one it calls slow, which keeps its caller to one call and
// so fit for inlining. It is in assembly because Go has no release store:
// atomic.Store is a locked instruction, and the compiler may reorder a plain one.
//
//go:noescape
func Release(w *Word, slow func(Outcome))

// Release jumps to these to have slow called.
func flagged(_ *Word, slow func(Outcome))   { slow(Flagged) }
func untouched(_ *Word, slow func(Outcome)) { slow(Untouched) }

// Store is the frequent side's store: ordered after the caller's earlier accesses,
// but a later load may pass it.
//
//go:noescape
func Store(w *atomics.Uint32, v uint32)

// Store64 is [Store] for 64 bits.
//
//go:noescape
func Store64(w *atomics.Uint64, v uint64)

// processFlags is where the assembly finds process.flags.
const processFlags = unsafe.Offsetof(process.flags)

// Only the assembly refers to these.
var _, _, _ = flagged, untouched, processFlags

// Commands of membarrier(2).
const (
	privateExpedited         = 1 << 3
	registerPrivateExpedited = 1 << 4
)

var fallBackOnce sync.Once

// Handshake runs a full fence on every core that is running this process. It
// takes microseconds.
func Handshake() {
	if process.flags.Load()&refused == 0 {
		// Registering on first need keeps importing free of side effects.
		if membarrier(privateExpedited) || membarrier(registerPrivateExpedited) && membarrier(privateExpedited) {
			return
		}
	}
	fallBackOnce.Do(fallBack)
}

func membarrier(command uintptr) bool {
	_, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, 0, 0)
	return errno == 0
}

// fallBack turns fences on for good. A goroutine may have read refused and not
// yet stored; assembly is never preempted, so stopping the world once waits for
// it, and drains its store.
func fallBack() {
	process.flags.Or(refused)
	runtime.ReadMemStats(new(runtime.MemStats))
}
