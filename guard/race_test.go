//go:build race && !lockkit_explore

package guard

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/race"
)

//go:noinline
func racyWrite(x *int) { *x++ }

// inTurn runs first and then second, and hides that order from the detector.
func inTurn(first, second func()) {
	baton := make(chan struct{})
	together(2, func(i int) {
		if i == 0 {
			first()
			race.Disable()
			close(baton)
			race.Enable()
			return
		}
		race.Disable()
		<-baton
		race.Enable()
		second()
	})
}

// signalWithoutLock has a waiter write after a signaller that never took L.
func signalWithoutLock(ctx context.Context, x *int) {
	c := NewCond(new(sync.Mutex))
	together(2, func(i int) {
		if i == 0 {
			c.L.Lock()
			_ = c.WaitContext(ctx)
			racyWrite(x)
			return
		}
		racyWrite(x)
		for c.entered.Load()&^joining == c.woken.Load() {
			runtime.Gosched()
		}
		c.Signal()
	})
}

// Each of these is reported with sync's types too.
var races = map[string]func(ctx context.Context, x *int){
	"Signal to Wait":        func(_ context.Context, x *int) { signalWithoutLock(context.Background(), x) },
	"Signal to WaitContext": signalWithoutLock,
	"two keys": func(_ context.Context, x *int) {
		var k Keys[int]
		use := func(key int) func() { return func() { k.Lock(key); racyWrite(x); k.Unlock(key) } }
		inTurn(use(1), use(2))
	},
	"one key of two Keys": func(_ context.Context, x *int) {
		use := func(k *Keys[int]) func() { return func() { k.Lock(1); racyWrite(x); k.Unlock(1) } }
		inTurn(use(new(Keys[int])), use(new(Keys[int])))
	},
	"two Values": func(ctx context.Context, x *int) {
		use := func() {
			var v Value[int]
			_ = v.When(ctx, func(n *int) bool {
				if *n == 0 {
					go v.Do(increment)
				}
				return *n > 0
			}, func(*int) { racyWrite(x) })
		}
		inTurn(use, use)
	},
	"writes under Read": func(context.Context, *int) {
		var v RWValue[int]
		use := func() { v.Read(racyWrite) }
		inTurn(use, use)
	},
	"a kept pointer": func(context.Context, *int) {
		var v Value[int]
		var kept *int
		v.Do(func(p *int) { kept = p })
		inTurn(func() { v.Do(racyWrite) }, func() { racyWrite(kept) })
	},
}

// A reported race fails its test, so each is committed in a child process.
func TestRacesAreReported(t *testing.T) {
	const variable = "GUARD_TEST_RACE"
	if commit := races[os.Getenv(variable)]; commit != nil {
		for range 20 { // the detector keeps a bounded history, and can miss a race
			commit(t.Context(), new(int))
		}
		return
	}
	for name := range races {
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), variable+"="+name, "GORACE=halt_on_error=1 atexit_sleep_ms=0")
		output, _ := child.CombinedOutput()
		if report := string(output); !strings.Contains(report, "DATA RACE") || !strings.Contains(report, "racyWrite") {
			t.Errorf("%s: no race was reported:\n%s", name, report)
		}
	}
}

func TestKeyOrdersItsHoldersThoughItsEntryIsGone(t *testing.T) {
	var k Keys[string]
	count := 0
	use := func() {
		k.Lock("key")
		count++
		k.Unlock("key")
	}
	if inTurn(use, use); count != 2 {
		t.Errorf("counted %d", count)
	}
}
