//go:build unix

package lockcheck_test

import (
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"github.com/lockkit/lockkit/internal/lockcheck"
)

func TestLocksOutsideTheHeap(t *testing.T) {
	page, err := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	defer syscall.Munmap(page) //nolint:errcheck // the test is over
	found := lockcheck.Record(t, false)
	locks := (*[2]Mutex)(unsafe.Pointer(&page[0]))
	nest(&locks[0], &locks[1])
	runtime.GC()
	nest(&locks[1], &locks[0])
	expect(t, found(), "cycle2")
}
