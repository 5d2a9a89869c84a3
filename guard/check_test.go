//go:build lockkit_check

package guard_test

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/guard"
)

// checkerSays runs program in a process of its own, and returns what that prints.
func checkerSays(t *testing.T, program func()) string {
	if runtime.GOARCH == "wasm" {
		t.Skip("starts a process")
	}
	if os.Getenv("LOCKKIT_TEST_PROGRAM") == t.Name() {
		program()
		t.SkipNow()
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$", "-test.timeout=1m")
	cmd.Env = append(os.Environ(), "LOCKKIT_TEST_PROGRAM="+t.Name(), "GORACE=atexit_sleep_ms=0")
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

// An untriable lock always seems busy, so LockAll ends up waiting for it on a helper.
type untriable struct{ adaptive.Mutex }

func (*untriable) TryLock() bool { return false }

func TestCheckAcceptsLockAll(t *testing.T) {
	type asserter interface {
		guard.TryLocker
		AssertHeld()
	}
	for name, locks := range map[string][2]asserter{
		"free": {new(adaptive.Mutex), new(adaptive.RWMutex)},
		"busy": {new(untriable), new(untriable)},
	} {
		t.Run(name, func(t *testing.T) {
			out := checkerSays(t, func() {
				for i := range 4 {
					unlock := guard.LockAll(locks[i%2], locks[1-i%2])
					locks[0].AssertHeld()
					locks[1].AssertHeld()
					unlock()
				}
			})
			if strings.Contains(out, "DEADLOCK") {
				t.Error(out)
			}
		})
	}
}

func TestCheckOrdersLocksAfterThoseOfLockAll(t *testing.T) {
	out := checkerSays(t, func() {
		var all [2]untriable // the second, by address, is the helper's
		var inner adaptive.Mutex
		unlock := guard.LockAll(&all[0], &all[1])
		inner.Lock()
		inner.AssertHeld()
		inner.Unlock()
		unlock()

		inner.Lock()
		defer inner.Unlock()
		all[1].Lock()
		defer all[1].Unlock()
	})
	if strings.Count(out, "POTENTIAL DEADLOCK") != 1 {
		t.Errorf("want one finding; got\n%s", out)
	}
}

func TestCheckFindsCycleThroughCond(t *testing.T) {
	for name, wait := range map[string]func(*guard.Cond){
		"Wait":        (*guard.Cond).Wait,
		"WaitContext": func(c *guard.Cond) { _ = c.WaitContext(t.Context()) },
	} {
		t.Run(name, func(t *testing.T) {
			out := checkerSays(t, func() {
				var outer, inner adaptive.Mutex
				c := guard.NewCond(&outer)
				outer.Lock()
				inner.Lock()
				go func() {
					outer.Lock()
					defer outer.Unlock()
					c.Signal()
				}()
				wait(c) // takes outer again, under inner
				inner.Unlock()
				outer.Unlock()
			})
			if strings.Count(out, "POTENTIAL DEADLOCK") != 1 || strings.Count(out, "check_test.go:") < 4 || strings.Contains(out, "cond.go") {
				t.Errorf("want one finding, in this file; got\n%s", out)
			}
		})
	}
}
