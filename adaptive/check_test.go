//go:build lockkit_check

package adaptive_test

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/guard"
)

func nest(outer, inner sync.Locker) {
	outer.Lock()
	defer outer.Unlock()
	inner.Lock()
	defer inner.Unlock()
}

type lockerFuncs struct{ lock, unlock func() }

func (l lockerFuncs) Lock()   { l.lock() }
func (l lockerFuncs) Unlock() { l.unlock() }

// checkerSays runs program in a process of its own, and returns what that prints.
func checkerSays(t *testing.T, program func(), env ...string) string {
	if runtime.GOARCH == "wasm" {
		t.Skip("starts a process")
	}
	if os.Getenv("LOCKKIT_TEST_PROGRAM") == t.Name() {
		program()
		t.SkipNow()
	}
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+strings.ReplaceAll(t.Name(), "/", "$/^")+"$", "-test.timeout=1m")
	cmd.Env = append(append(os.Environ(), env...), "LOCKKIT_TEST_PROGRAM="+t.Name(), "GORACE=atexit_sleep_ms=0")
	out, _ := cmd.CombinedOutput()
	return string(out)
}

// A way is a call that takes a lock.
type way struct {
	sync.Locker
	waits bool        // possibly for ever
	plain sync.Locker // the same lock
}

func ways() map[string]way {
	m, rw, ctx := new(adaptive.Mutex), new(adaptive.RWMutex), context.Background()
	selectable, fair := new(adaptive.Selectable), new(adaptive.RWSelectable)
	_, _ = selectable.SetFlavor("ticket"), fair.SetFlavor("fair")
	for _, l := range []sync.Locker{rw, fair} {
		nest(new(sync.Mutex), l) // so that readers can wait
	}
	return map[string]way{
		"Mutex.Lock":           {m, true, m},
		"Mutex.LockContext":    {lockerFuncs{func() { _ = m.LockContext(ctx) }, m.Unlock}, true, m},
		"Mutex.TryLock":        {lockerFuncs{func() { m.TryLock() }, m.Unlock}, false, m},
		"RWMutex.Lock":         {rw, true, rw},
		"RWMutex.LockContext":  {lockerFuncs{func() { _ = rw.LockContext(ctx) }, rw.Unlock}, true, rw},
		"RWMutex.TryLock":      {lockerFuncs{func() { rw.TryLock() }, rw.Unlock}, false, rw},
		"RWMutex.RLock":        {rw.RLocker(), true, rw},
		"RWMutex.RLockContext": {lockerFuncs{func() { _ = rw.RLockContext(ctx) }, rw.RUnlock}, true, rw},
		"RWMutex.TryRLock":     {lockerFuncs{func() { rw.TryRLock() }, rw.RUnlock}, false, rw},
		"RWMutex.TryUpgrade":   {lockerFuncs{func() { rw.TryRLock(); rw.TryUpgrade() }, rw.Unlock}, false, rw},
		"RWMutex.Downgrade":    {lockerFuncs{func() { rw.TryLock(); rw.Downgrade() }, rw.RUnlock}, false, rw},
		"RWSelectable.RLock":   {fair.RLocker(), true, fair},
		"Selectable":           {selectable, true, selectable},
		"Watch":                {adaptive.Watch(m), true, m},
	}
}

func TestCheckSeesEveryAcquisition(t *testing.T) {
	for name, way := range ways() {
		t.Run(name, func(t *testing.T) {
			out := checkerSays(t, func() {
				var other adaptive.Mutex
				nest(way, &other)
				nest(&other, way)
				fmt.Fprintln(os.Stderr, "half way")
				nest(&other, way.plain) // however it was taken, it was held
			})
			before, _, _ := strings.Cut(out, "half way")
			if strings.Contains(before, "POTENTIAL DEADLOCK") != way.waits || !strings.Contains(out, "check_test.go:") ||
				strings.Contains(out, "mutex.go") || !strings.Contains(out, "PASS") {
				t.Errorf("the call can wait: %v; the program prints\n%s", way.waits, out)
			}
		})
	}
}

func TestCheckSeesTheCallerThroughAllWrappers(t *testing.T) {
	out := checkerSays(t, func() {
		var inner adaptive.Mutex
		var selectable adaptive.RWSelectable
		_ = selectable.SetFlavor("fair")
		outer := adaptive.WatchRW(&selectable)
		cond := guard.NewCond(outer.RLocker())
		outer.RLock()
		inner.Lock()
		go func() { outer.Lock(); cond.Signal(); outer.Unlock() }()
		_ = cond.WaitContext(t.Context())
		inner.Unlock()
		outer.RUnlock()
	})
	if !regexp.MustCompile(`and took .* for reading at:\n.*\n.*check_test.go:`).MatchString(out) {
		t.Errorf("the program prints\n%s", out)
	}
}

func TestCheckReportsLockingTwice(t *testing.T) {
	for name, way := range ways() {
		if !way.waits || strings.Contains(name, "RLock") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			out := checkerSays(t, func() { nest(way, way) }, "LOCKKIT_CHECK_WAIT=20ms", "LOCKKIT_CHECK_HALT=wait")
			if !strings.Contains(out, "which it holds itself") {
				t.Errorf("the program prints\n%s", out)
			}
		})
	}
}

func TestCheckAssertsTheHolder(t *testing.T) {
	var m adaptive.Mutex
	var rw adaptive.RWMutex
	for name, c := range map[string]struct {
		l      sync.Locker
		assert func()
	}{
		"Mutex":            {&m, m.AssertHeld},
		"write":            {&rw, rw.AssertHeld},
		"read":             {rw.RLocker(), rw.AssertRHeld},
		"write for a read": {&rw, rw.AssertRHeld},
		"upgraded":         {lockerFuncs{func() { rw.RLock(); rw.TryUpgrade() }, rw.Unlock}, rw.AssertHeld},
		"downgraded":       {lockerFuncs{func() { rw.Lock(); rw.Downgrade() }, rw.RUnlock}, rw.AssertRHeld},
	} {
		c.l.Lock()
		c.assert()
		recovered := make(chan any)
		go func() {
			defer func() { recovered <- recover() }()
			c.assert()
		}()
		if r := <-recovered; !strings.Contains(fmt.Sprint(r), "another goroutine") {
			t.Errorf("%s: another goroutine's assertion ends with %v", name, r)
		}
		c.l.Unlock()
	}
	if !reflect.DeepEqual(&m, new(adaptive.Mutex)) || !reflect.DeepEqual(&rw, new(adaptive.RWMutex)) {
		t.Error("an idle lock differs from its zero value")
	}
}
