//go:build !lockkit_explore && linux && !android && amd64 && !race && !purego

package fence

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"unsafe" // seccomp(2) takes the address of its filter

	"golang.org/x/sys/unix"
)

// For the tests in package fence_test, which can import the locks.
var (
	InChildProcess   = inChildProcess
	RefuseMembarrier = refuseMembarrier
)

// inChildProcess runs f in a new process, since a filter cannot be taken off.
func inChildProcess(t *testing.T, f func()) {
	const variable = "LOCKKIT_FENCE_CHILD"
	if os.Getenv(variable) != "" {
		f()
		return
	}
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.timeout=1m", "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"=1")
	output, err := child.CombinedOutput()
	switch report := string(output); {
	case err == nil && strings.Contains(report, "--- SKIP"):
		t.Skip(report)
	case err != nil || !strings.Contains(report, "--- PASS"):
		t.Fatalf("child process: %v\n%s", err, report)
	}
}

// refuseMembarrier has the kernel fail this process's calls, as a strict container would.
func refuseMembarrier(t *testing.T) {
	filter := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // the number of the call
		{Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: unix.SYS_MEMBARRIER, Jf: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EPERM)},
		{Code: unix.BPF_RET | unix.BPF_K, K: unix.SECCOMP_RET_ALLOW},
	}
	program := unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}
	runtime.LockOSThread() // the first call sets up its own thread for the second
	defer runtime.UnlockOSThread()
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		t.Skipf("prctl: %v", err)
	}
	_, _, errno := unix.Syscall(unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, unix.SECCOMP_FILTER_FLAG_TSYNC, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		t.Skipf("seccomp: %v", errno)
	}
	if membarrier(registerPrivateExpedited) {
		t.Fatal("the filter lets membarrier through")
	}
}

func TestHandshakeRegistersOnFirstNeed(t *testing.T) {
	inChildProcess(t, func() {
		if membarrier(privateExpedited) {
			t.Fatal("the process was registered before any handshake")
		}
		Handshake()
		if registered := membarrier(privateExpedited); !registered && expedite() {
			t.Error("the handshake did not register")
		}
	})
}

func TestHandshakeWhenRefused(t *testing.T) {
	inChildProcess(t, func() { contendAsDekker(t, func() { refuseMembarrier(t) }) })
}

func TestRefusedHandshakeIsNotCheap(t *testing.T) {
	inChildProcess(t, func() {
		refuseMembarrier(t)
		if probe(); Cheap() {
			t.Error("stopping the world counts as cheap")
		}
	})
}
