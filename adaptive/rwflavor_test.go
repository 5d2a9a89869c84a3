//go:build !lockkit_explore

package adaptive

import (
	"encoding/json"
	"flag"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/verify/eventually"
	"github.com/lockkit/lockkit/locktest"
)

func TestRWFlavorSync(t *testing.T) {
	locktest.RWMutex(t, func() *syncRWMutex { return new(syncRWMutex) },
		locktest.StarvationFree(), locktest.ReadersResumeAtOnce(), locktest.FatalUnlock(), locktest.WaitsOrderNothing())
}

func TestRWFlavorsBuildWhatTheyName(t *testing.T) {
	var got []string
	for _, info := range RWFlavors() {
		l, err := NewRW(info.Name)
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, fmt.Sprintf("%s %T %v", info.Name, l, info.FIFO))
	}
	want := `auto *adaptive.RWMutex false
sync *adaptive.syncRWMutex false
reader-pref *rwlock.ReaderPref false
writer-pref *rwlock.WriterPref false
fair *rwlock.Fair true
queued *rwlock.Queued true
phase-fair *rwlock.PhaseFair false
striped *rwlock.Striped false`
	if got := strings.Join(got, "\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestRWFlavorInConfiguration(t *testing.T) {
	var config struct{ Lock RWFlavor }
	if l, err := config.Lock.New(); fmt.Sprintf("%T", l) != "*adaptive.RWMutex" {
		t.Errorf("the zero flavor builds %T, %v", l, err)
	}
	if err := json.Unmarshal([]byte(`{"Lock": " Reader_Pref "}`), &config); err != nil {
		t.Fatal(err)
	}
	var value flag.Value = &config.Lock
	if err := value.Set("stripped"); err == nil || !strings.Contains(err.Error(), `did you mean "striped"`) {
		t.Errorf("an unknown name gives %v", err)
	}
	if text, err := json.Marshal(config); string(text) != `{"Lock":"reader-pref"}` {
		t.Errorf("got %s, %v", text, err)
	}
	if l, err := NewRW("mcs"); l != nil || err == nil {
		t.Errorf("a mutex flavor gives %v, %v", l, err)
	}
}

func TestRWFlavorSyncLetsTryRLockPassWaitingReaders(t *testing.T) {
	var m syncRWMutex
	var reader sync.WaitGroup
	m.triers.line.Lock() // keeps the reader on its way in
	m.Lock()
	reader.Go(func() { _ = m.RLockContext(t.Context()) })
	eventually.True(t, "the reader to wait", func() bool { return m.triers.count.Load() == 1 })
	m.Unlock()
	if !m.TryRLock() {
		t.Error("TryRLock fails with no writer about")
	}
	m.triers.line.Unlock()
	reader.Wait()
}
