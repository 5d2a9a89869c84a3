//go:build !lockkit_explore

package rt_test

import (
	"runtime"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

// MayBeInBubble rests on a detail of package time. If a Go release changes it, a
// bubble's channel gets into a pool, which is fatal; this test fails first.
func TestMayBeInBubble(t *testing.T) {
	if rt.MayBeInBubble() {
		t.Error("true outside a bubble")
	}
	synctest.Test(t, func(t *testing.T) {
		if !rt.MayBeInBubble() {
			t.Error("false at the start of a bubble")
		}
		time.Sleep(100 * 365 * 24 * time.Hour)
		inner := make(chan bool)
		go func() { inner <- rt.MayBeInBubble() }()
		if !<-inner {
			t.Error("false in a bubble's goroutine, after its clock has moved")
		}
	})
}

func TestNowFollowsTheClock(t *testing.T) {
	before := rt.Now()
	time.Sleep(2 * time.Millisecond)
	if passed := rt.Now() - before; passed < time.Millisecond {
		t.Errorf("Now moved by %v in a sleep of 2ms", passed)
	}
}

func TestOneCoreNeverSpins(t *testing.T) {
	procs := runtime.GOMAXPROCS(1)
	defer runtime.GOMAXPROCS(procs)
	eventually.True(t, "Cores to follow GOMAXPROCS down", func() bool { return rt.Cores() == 1 })
	if rt.CanSpin() {
		t.Error("CanSpin with GOMAXPROCS=1")
	}
	runtime.GOMAXPROCS(runtime.NumCPU() + 3)
	eventually.True(t, "Cores to stop at the CPU count", func() bool { return rt.Cores() == runtime.NumCPU() })
}

func TestYieldsLetOthersRun(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for name, yield := range map[string]func(){"Yield": rt.Yield, "YieldLocal": rt.YieldLocal} {
		var ran atomic.Bool
		go ran.Store(true)
		for range 100 {
			yield()
		}
		if !ran.Load() {
			t.Errorf("%s kept the only processor", name)
		}
	}
}

func TestOneIn(t *testing.T) {
	hits := 0
	for range 16_000 {
		if rt.OneIn(16) {
			hits++
		}
	}
	if hits < 700 || hits > 1300 { // ten standard deviations
		t.Errorf("OneIn(16) was true %d times in 16,000", hits)
	}
}

func TestPinNamesAProcessor(t *testing.T) {
	n := rt.Pin()
	rt.Unpin()
	if n < 0 || rt.CanPin && n >= rt.Procs() {
		t.Errorf("Pin() = %d with GOMAXPROCS=%d", n, rt.Procs())
	}
}

func TestMutexProfiling(t *testing.T) {
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(-1))
	for _, fraction := range []int{5, 0} {
		runtime.SetMutexProfileFraction(fraction)
		if got := rt.MutexProfiling(); got != (fraction > 0) || runtime.SetMutexProfileFraction(-1) != fraction {
			t.Errorf("with fraction %d: MutexProfiling() = %v, and the fraction is now %d", fraction, got, runtime.SetMutexProfileFraction(-1))
		}
	}
}
