//go:build !lockkit_explore && !wasm

package adaptive_test

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/race"
)

// alone runs program in a process of its own, with no test timeout, and returns its output.
func alone(t *testing.T, program func(), env ...string) (output string, err error) {
	const variable = "LOCKKIT_ADAPTIVE_CHILD"
	if os.Getenv(variable) != "" {
		program()
		t.SkipNow()
	}
	if testing.Short() {
		t.Skip("runs the test binary again")
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	child := exec.CommandContext(ctx, os.Args[0], "-test.timeout=0", "-test.run=^"+t.Name()+"$")
	child.Env = append(append(os.Environ(), variable+"=1"), env...)
	out, err := child.CombinedOutput()
	return string(out), err
}

// The loops are written out, since a call would be a point of preemption.
func TestPollingUnderTheLockLetsASleeperIn(t *testing.T) {
	if output, err := alone(t, func() {
		var (
			m     adaptive.Mutex
			rw    adaptive.RWMutex
			ready bool
		)
		m.Lock()
		go func() { m.Lock(); ready = true; m.Unlock() }()
		for m.Stats().Sleepers == 0 {
			runtime.Gosched()
		}
		for ; !ready; m.Lock() {
			m.Unlock()
		}

		rw.RLock()
		go func() { rw.Lock(); ready = false; rw.Unlock() }()
		for rw.Stats().Sleepers == 0 {
			runtime.Gosched()
		}
		for ; ready; rw.RLock() {
			rw.RUnlock()
		}
	}, "GOMAXPROCS=1", "GODEBUG=asyncpreemptoff=1"); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
}

func TestTheRuntimeStillReportsADeadlock(t *testing.T) {
	if race.Enabled {
		t.Skip("it reports none in a program with cgo")
	}
	output, _ := alone(t, func() {
		// The runtime's poller may be waiting for a timer that some package's initialization
		// has stopped, and reports nothing until then. A sooner one brings it back.
		time.Sleep(time.Millisecond)
		var m adaptive.Mutex
		m.Lock()
		m.Lock()
	})
	if !strings.Contains(output, "all goroutines are asleep") || !strings.Contains(output, "[sync.Mutex.Lock") {
		t.Errorf("the program ends with:\n%s", output)
	}
}
