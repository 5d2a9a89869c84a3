package watch

import (
	"runtime"
	"sync"
	"testing"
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
