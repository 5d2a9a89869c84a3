//go:build !lockkit_explore

package adaptive

import (
	"errors"
	"io/fs"
	"math"
	"runtime"
	"testing"

	"github.com/lockkit/lockkit/internal/pad"
)

func setProcs(t *testing.T, procs int) {
	if runtime.GOARCH == "wasm" {
		t.Skip("GOMAXPROCS is always 1")
	}
	before := runtime.GOMAXPROCS(procs)
	t.Cleanup(func() { runtime.GOMAXPROCS(before) })
}

func TestDetect(t *testing.T) {
	cpus := runtime.NumCPU()
	for procs, cores := range map[int]int{1: 1, cpus + 5: cpus} {
		setProcs(t, procs)
		m := Detect()
		if want := (Machine{Cores: cores, CPUs: cpus, Procs: procs, Nodes: max(m.Nodes, 1), CacheLine: pad.Size}); m != want {
			t.Errorf("Detect() = %+v, want %+v", m, want)
		}
	}
}

func TestFitQuotaRoundsDownAndNeverRaises(t *testing.T) {
	const before = 7
	setProcs(t, before)
	for quota, want := range map[float64]int{0.1: 1, 1.9: 1, 2: 2, 6.5: 6, 64: before, math.MaxFloat64: before} {
		undo, err := fitQuota(func(round func(float64) int) error {
			runtime.GOMAXPROCS(round(quota))
			return nil
		})
		if got := runtime.GOMAXPROCS(0); err != nil || got != want {
			t.Errorf("quota %v: GOMAXPROCS is %d, want %d; error %v", quota, got, want, err)
		}
		if undo(); runtime.GOMAXPROCS(0) != before {
			t.Errorf("quota %v: GOMAXPROCS is %d after undo", quota, runtime.GOMAXPROCS(0))
		}
		runtime.GOMAXPROCS(3)
		if undo(); runtime.GOMAXPROCS(before) != 3 {
			t.Errorf("quota %v: a second undo changed GOMAXPROCS", quota)
		}
	}
}

func TestFitQuotaWithoutAQuota(t *testing.T) {
	for _, failure := range []error{nil, fs.ErrPermission} {
		setProcs(t, 7)
		undo, err := fitQuota(func(func(float64) int) error { return failure })
		if !errors.Is(err, failure) || runtime.GOMAXPROCS(3) != 7 {
			t.Errorf("error %v, want %v and GOMAXPROCS left alone", err, failure)
		}
		if undo(); runtime.GOMAXPROCS(0) != 3 {
			t.Error("undo reverted a change that was not FitQuota's")
		}
	}
}

func TestFitQuotaHonoursTheEnvironment(t *testing.T) {
	setProcs(t, 7)
	t.Setenv("GOMAXPROCS", "7")
	undo, err := FitQuota()
	defer undo()
	if got := runtime.GOMAXPROCS(0); err != nil || got != 7 {
		t.Errorf("GOMAXPROCS is %d; error %v", got, err)
	}
}
