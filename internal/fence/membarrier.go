//go:build !lockkit_explore && linux && !android && amd64 && !race && !purego

package fence

import (
	"runtime"
	"time"
	"unsafe" // Go has no release store: atomic.Store is a locked instruction

	"golang.org/x/sys/unix"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// Asymmetric reports whether this build leaves fences out, and so whether
// [Handshake] costs anything.
const Asymmetric = true

// StoreRelease is the frequent side's store: ordered after the caller's earlier
// accesses, but a later load may pass it. That is a plain store on amd64, and the
// compiler moves no access across one that atomic operations surround.
func StoreRelease(w *atomics.HiddenUint32, v uint32) { *(*uint32)(unsafe.Pointer(w)) = v }

// StoreRelease64 is [StoreRelease] for 64 bits.
func StoreRelease64(w *atomics.HiddenUint64, v uint64) { *(*uint64)(unsafe.Pointer(w)) = v }

// Commands of membarrier(2).
const (
	privateExpedited         = 1 << 3
	registerPrivateExpedited = 1 << 4
)

// Handshake runs a full fence on every core that is running this process. It
// usually takes microseconds. But the first call registers with the kernel, which
// takes milliseconds, as every call does in some sandboxes; and where the kernel
// refuses, it stops the world. See [Cheap].
func Handshake() {
	if !expedite() {
		runtime.ReadMemStats(new(runtime.MemStats))
	}
}

// Registering on first need keeps importing free of side effects.
func expedite() bool {
	return membarrier(privateExpedited) || membarrier(registerPrivateExpedited) && membarrier(privateExpedited)
}

func membarrier(command uintptr) bool {
	_, _, errno := unix.Syscall(unix.SYS_MEMBARRIER, command, 0, 0)
	return errno == 0
}

var probed, cheap atomics.Bool

// Cheap reports whether a [Handshake] is known to take only microseconds. The first
// call has a goroutine find out, and does not wait for it.
func Cheap() bool {
	// A synctest bubble would wait for the goroutine, and give it a false clock.
	if !probed.Load() && !rt.MayBeInBubble() && !probed.Swap(true) {
		go probe()
	}
	return cheap.Load()
}

func probe() {
	const tries, affordable = 10, 30 * time.Microsecond
	for range tries {
		start := rt.Now()
		if expedite() && rt.Now()-start < affordable {
			cheap.Store(true)
			return
		}
	}
}
