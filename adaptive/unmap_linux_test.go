//go:build !lockkit_explore && !lockkit_check

package adaptive

import (
	"bytes"
	"runtime"
	"runtime/debug"
	"sync"
	"syscall"
	"testing"
	"unsafe" // to put a lock on a page of its own

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

// A releaser may be held up for long while it wakes a sleeper, who is the last user and
// unmaps the lock. Here the queue's guard holds it up, and the sleeper has gone already.
func TestUnlockDoesNotReturnToALockAfterWaking(t *testing.T) {
	for name, at := range map[string]func(unsafe.Pointer) sync.Locker{
		"Mutex":   func(p unsafe.Pointer) sync.Locker { return (*Mutex)(p) },
		"RWMutex": func(p unsafe.Pointer) sync.Locker { return (*RWMutex)(p) },
	} {
		t.Run(name, func(t *testing.T) {
			page, err := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
			if err != nil {
				t.Fatal(err)
			}
			word := (*park.Word)(unsafe.Pointer(&page[0]))
			word.Held.Store(1)
			word.Flags().Store(1) // parked

			var releaser sync.WaitGroup
			defer releaser.Wait()
			defer park.Lock(park.KeyOf(word, 0)).Unlock()
			releaser.Go(func() {
				debug.SetPanicOnFault(true)
				defer func() {
					if fault := recover(); fault != nil {
						t.Error(fault)
					}
				}()
				at(unsafe.Pointer(word)).Unlock()
			})
			dump := make([]byte, 1<<20)
			eventually.True(t, "the releaser to reach the queue", func() bool {
				return bytes.Contains(dump[:runtime.Stack(dump, true)], []byte("(*Word).wake("))
			})
			if err := syscall.Mprotect(page, syscall.PROT_NONE); err != nil {
				t.Error(err)
			}
		})
	}
}
