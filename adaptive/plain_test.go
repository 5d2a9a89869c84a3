//go:build !lockkit_explore && unix

package adaptive_test

import (
	"context"
	"encoding/json"
	"runtime"
	"sync"
	"syscall"
	"testing"
	"unsafe" // to put locks where Go's collector does not look

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

type bothLocks struct {
	M  adaptive.Mutex   `json:",omitzero"`
	RW adaptive.RWMutex `json:",omitzero"`
}

// contend has a goroutine sleep on each lock.
func (b *bothLocks) contend(t *testing.T) {
	var wg sync.WaitGroup
	b.M.Lock()
	b.RW.Lock()
	wg.Go(func() { b.M.Lock(); defer b.M.Unlock() })
	wg.Go(func() { b.RW.RLock(); defer b.RW.RUnlock() })
	eventually.True(t, "the waiters to sleep", func() bool { return b.M.Stats().Sleepers+b.RW.Stats().Sleepers == 2 })
	runtime.GC()
	b.M.Unlock()
	b.RW.Unlock()
	wg.Wait()
}

func TestTotalsLastUntilALockIsOverwritten(t *testing.T) {
	b := new(bothLocks)
	for _, want := range []uint64{1, 2, 1} {
		if want == 1 {
			*b = bothLocks{}
		}
		if m, rw := b.M.Stats(), b.RW.Stats(); m.Contended != want-1 || rw.Contended != want-1 {
			t.Fatalf("before wait %d: %+v, %+v", want, m, rw)
		}
		b.contend(t)
		runtime.GC()
		if m, rw := b.M.Stats(), b.RW.Stats(); m.Contended != want || rw.Contended != want {
			t.Fatalf("after wait %d: %+v, %+v", want, m, rw)
		}
		if text, err := json.Marshal(b); string(text) != "{}" || *b != (bothLocks{}) {
			t.Fatalf("idle locks marshal as %s (%v), or differ from new ones", text, err)
		}
	}
}

// expired is a context that is live only the first time that it is asked.
type expired struct {
	context.Context
	asked bool
}

func (c *expired) Err() error {
	if !c.asked {
		c.asked = true
		return nil
	}
	return context.Canceled
}

func TestLocksWorkOutsideTheHeap(t *testing.T) {
	page, err := syscall.Mmap(-1, 0, 4096, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	b := (*bothLocks)(unsafe.Pointer(&page[4]))
	b.contend(t)
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			for range 20_000 {
				b.RW.RLock()
				b.RW.RUnlock() //nolint:staticcheck // only the lock is under test
			}
		})
	}
	wg.Wait()
	b.M.Lock()
	ctx := &expired{Context: context.Background()}
	if n := testing.AllocsPerRun(100, func() { ctx.asked = false; _ = b.M.LockContext(ctx) }); n > 0 && !race.Enabled {
		t.Errorf("a wait allocates %v times", n)
	}
	b.M.Unlock()
	if m, rw := b.M.Stats(), b.RW.Stats(); m.Contended != 0 || rw != (adaptive.RWStats{Flavor: "sync"}) || *b != (bothLocks{}) {
		t.Errorf("locks whose death cannot be seen keep %+v and %+v", m, rw)
	}
}

func TestWaitsAllOverAnArenaAllocateNothing(t *testing.T) {
	const pages, pageSize = 2048, 4096
	arena, err := syscall.Mmap(-1, 0, pages*pageSize, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	ctx, page := &expired{Context: context.Background()}, 0
	if n := testing.AllocsPerRun(pages-1, func() {
		m := (*adaptive.Mutex)(unsafe.Pointer(&arena[page*pageSize]))
		page, ctx.asked = page+1, false
		m.Lock()
		_ = m.LockContext(ctx)
		m.Unlock()
	}); n > 0 && !race.Enabled && !adaptive.Checking {
		t.Errorf("a wait allocates %v times", n)
	}
}
