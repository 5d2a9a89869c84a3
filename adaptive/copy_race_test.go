//go:build race && !lockkit_explore && !lockkit_check

package adaptive_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/race"
)

var clone any

// A Clone method copies the lock with the rest. With a sync.RWMutex that is no race.
func TestCopyingUnderAnRWMutexIsNoRace(t *testing.T) {
	rw := new(adaptive.RWMutex)
	race.Aside(func() {
		rw.RLock()
		defer rw.RUnlock()
		clone = copyOf(rw)
	})
	rw.Lock()
	defer rw.Unlock()
}

func copyOf[T any](p *T) T { return *p }

// The detector reports each of these with package sync.
func TestOverwritingALockInUseIsARace(t *testing.T) {
	m, rw := new(adaptive.Mutex), new(adaptive.RWMutex)
	waitIn := func(lock func()) func() {
		return func() {
			go lock()
			for m.Stats().Sleepers+rw.Stats().Sleepers == 0 {
				runtime.Gosched()
			}
		}
	}
	for name, c := range map[string]struct{ first, beside func() }{
		"Unlock":         {m.Lock, m.Unlock},
		"MutexWaiter":    {m.Lock, waitIn(m.Lock)},
		"WaitingReader":  {rw.Lock, waitIn(rw.RLock)},
		"WaitingWriter":  {rw.RLock, waitIn(rw.Lock)},
		"FailedTryLock":  {rw.RLock, func() { rw.TryLock() }},
		"FailedTryRLock": {rw.Lock, func() { rw.TryRLock() }},
	} {
		t.Run(name, func(t *testing.T) {
			if output, _ := alone(t, func() {
				c.first()
				race.Aside(c.beside)
				*m, *rw = adaptive.Mutex{}, adaptive.RWMutex{}
			}, "GORACE=atexit_sleep_ms=0"); !strings.Contains(output, "DATA RACE") {
				t.Errorf("no race is reported:\n%s", output)
			}
		})
	}
}
