//go:build race && !lockkit_explore

package rwlock

import (
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/race"
)

// As with sync.RWMutex, the goroutine that unlocks need not be ordered after the one that locked.
func TestUnorderedUnlockIsNoRace(t *testing.T) {
	for _, l := range []sync.Locker{new(ReaderPref), new(WriterPref), new(Fair), new(Queued), new(PhaseFair), new(Striped)} {
		var wg sync.WaitGroup
		locked := make(chan struct{})
		wg.Go(func() {
			race.Hide(func() { <-locked })
			l.Unlock()
		})
		l.Lock()
		race.Hide(func() { close(locked) })
		wg.Wait()
	}
}

// A reported race fails the test that has it, so a child process commits this one.
func TestOverwritingBesideRUnlockIsARace(t *testing.T) {
	if os.Getenv("RWLOCK_TEST_CHILD") != "" {
		l := new(Fair)
		l.RLock()
		race.Aside(l.RUnlock)
		*l = Fair{}
		l.RLock()
		return
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), "RWLOCK_TEST_CHILD=1", "GORACE=atexit_sleep_ms=0")
	if output, _ := child.CombinedOutput(); !strings.Contains(string(output), "DATA RACE") {
		t.Errorf("no race is reported:\n%s", output)
	}
}
