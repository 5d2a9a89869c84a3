package watch

import (
	"runtime"
	"sync"
	"testing"
	"unsafe"
)

var record Record

type declaration struct{}

func (declaration) Record() *Record { return &record }

func TestLocksOfOneDeclarationCountTogether(t *testing.T) {
	record = Record{}
	var locks [3]RWMutex[declaration]
	for i := range locks {
		l := &locks[i]
		l.Lock()
		if l.TryLock() || l.TryRLock() {
			t.Error("a held lock was taken")
		}
		l.Unlock()
		l.RLocker().Lock()
		if !l.TryRLock() || l.TryLock() {
			t.Error("readers must share the lock, and keep writers out")
		}
		l.RUnlock()
		l.RLocker().Unlock()
	}
	if got, want := record.totals(), (Totals{Writes: 3, Reads: 6}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestWaitsAreTimed(t *testing.T) {
	record = Record{}
	var mu Mutex[declaration]
	var sections int64
	for record.totals().Waited == 0 || record.totals().Held == 0 { // the clock may be coarse
		if sections > 1e6 {
			t.Fatalf("nothing is timed: %+v", record.totals())
		}
		var wg sync.WaitGroup
		for range 4 {
			wg.Go(func() {
				mu.Lock()
				defer mu.Unlock()
				sections++
				runtime.Gosched()
			})
		}
		wg.Wait()
	}
	got := record.totals()
	if got.Writes != sections || got.Contended >= sections || got.Sections < got.Contended || got.Held > got.Elapsed {
		t.Errorf("after %d sections: %+v", sections, got)
	}
}

func TestReadsAreSampled(t *testing.T) {
	record = Record{}
	var mu RWMutex[declaration]
	for got := record.totals(); got.ReadHold == 0 || got.ReadInterval == 0; got = record.totals() { // the clock may be coarse
		if got.Reads > 1e7 {
			t.Fatalf("nothing is timed: %+v", got)
		}
		mu.RLock()
		runtime.Gosched()
		mu.RUnlock()
	}
	if n := mu.reads.holding.Load(); n != 0 {
		t.Error("readers left:", n)
	}
}

func TestCountedLocks(t *testing.T) {
	record = Record{}
	var mu CountedMutex[declaration]
	var rw CountedRWMutex[declaration]
	for _, l := range []sync.Locker{&mu, &rw, rw.RLocker()} {
		before := record.totals().Acquisitions()
		l.Lock()
		if record.totals().Acquisitions() != before+1 {
			t.Errorf("%T does not count", l)
		}
		l.Unlock()
	}
	if !mu.TryLock() || !rw.TryRLock() || rw.TryLock() || record.totals().Acquisitions() != 6 {
		t.Errorf("got %+v", record.totals())
	}
	if unsafe.Sizeof(mu) != unsafe.Sizeof(mu.mutex) || unsafe.Sizeof(rw) != unsafe.Sizeof(rw.rwMutex) {
		t.Error("larger than sync's")
	}
}
