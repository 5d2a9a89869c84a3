//go:build !purego && !lockkit_explore

package numa

import (
	"runtime"
	"testing"

	"golang.org/x/sys/unix"
)

func TestCurrentCPUFollowsTheThread(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		t.Skip(err)
	}
	defer func() { _ = unix.SchedSetaffinity(0, &allowed) }()
	for cpu, left := 0, min(allowed.Count(), 4); left > 0; cpu++ {
		if !allowed.IsSet(cpu) {
			continue
		}
		left--
		var only unix.CPUSet
		only.Set(cpu)
		if err := unix.SchedSetaffinity(0, &only); err != nil {
			t.Skip(err)
		}
		for lookUps := 0; currentCPU() != cpu; lookUps++ {
			if lookUps > 100*refreshEvery {
				t.Fatalf("after a move to CPU %d, the hint stays at %d", cpu, currentCPU())
			}
		}
	}
	if n := testing.AllocsPerRun(10, func() { getcpu() }); n != 0 {
		t.Errorf("a refresh allocates %v times", n)
	}
}
