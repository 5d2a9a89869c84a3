//go:build !lockkit_explore

package adaptive

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

// The runtime's default follows the thread's affinity as it does the quota.
func TestFitQuotaUndoFollowsAChangedLimit(t *testing.T) {
	setProcs(t, 0)
	if runtime.SetDefaultGOMAXPROCS(); runtime.GOMAXPROCS(0) < 2 {
		t.Skip("needs two CPUs")
	}
	undo, err := fitQuota(func(round func(float64) int) error {
		runtime.GOMAXPROCS(round(1000))
		return nil
	})
	must(t, err)

	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var allowed, one unix.CPUSet
	must(t, unix.SchedGetaffinity(0, &allowed))
	for cpu := 0; one.Count() == 0; cpu++ {
		if allowed.IsSet(cpu) {
			one.Set(cpu)
		}
	}
	if err := unix.SchedSetaffinity(0, &one); err != nil {
		t.Skip(err)
	}
	undo()
	procs := runtime.GOMAXPROCS(0)
	must(t, unix.SchedSetaffinity(0, &allowed))
	if procs != 1 {
		t.Errorf("GOMAXPROCS is %d after undo, with one CPU left", procs)
	}
}
