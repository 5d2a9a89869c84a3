package adaptive

import (
	"fmt"
	"runtime"
	"sync"

	"go.uber.org/automaxprocs/maxprocs"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/numa"
)

// A Machine is what the chooser knows of the hardware.
type Machine struct {
	Cores     int // goroutines that can run at once: the lesser of CPUs and Procs
	CPUs      int // logical CPUs that the process may use
	Procs     int // GOMAXPROCS
	Nodes     int // NUMA nodes that the process may run on
	CacheLine int // bytes that the locks are padded to
}

// Detect describes this machine as it is now.
func Detect() Machine {
	cpus, procs := runtime.NumCPU(), runtime.GOMAXPROCS(0)
	return Machine{Cores: min(cpus, procs), CPUs: cpus, Procs: procs, Nodes: hostNodes(), CacheLine: pad.Size}
}

// hostNodes reads sysfs the first time.
func hostNodes() int { return numa.Placement{}.Nodes() }

// FitQuota lowers GOMAXPROCS to the container's CPU quota, rounded down, so that
// a holder is not throttled while its waiters spin. The runtime by itself rounds
// up, to at least 2.
//
// FitQuota never leaves GOMAXPROCS higher, and does not touch it if there is no quota
// or the GOMAXPROCS environment variable is set. Otherwise, even if the number stays
// the same, the runtime no longer follows the quota until undo.
//
// undo gives GOMAXPROCS back to the runtime, or restores it if the program had set it
// to another number than the runtime's. It is never nil, and may be called repeatedly.
func FitQuota() (undo func(), err error) {
	return fitQuota(func(round func(float64) int) error {
		_, err := maxprocs.Set(maxprocs.RoundQuotaFunc(round))
		return err
	})
}

// fitQuota calls set, which passes any quota through round and sets GOMAXPROCS
// to the result.
func fitQuota(set func(round func(quota float64) int) error) (undo func(), err error) {
	before, changed, programsOwn := runtime.GOMAXPROCS(0), false, false
	err = set(func(quota float64) int {
		// Only now can the two be compared: by undo, the quota may be another.
		runtime.SetDefaultGOMAXPROCS()
		changed, programsOwn = true, runtime.GOMAXPROCS(0) != before
		return max(1, int(min(quota, float64(before))))
	})
	if err != nil {
		return func() {}, fmt.Errorf("lockkit: reading the CPU quota: %w", err)
	}
	return sync.OnceFunc(func() {
		if programsOwn {
			runtime.GOMAXPROCS(before)
		} else if changed {
			runtime.SetDefaultGOMAXPROCS() // automaxprocs' own undo would leave updates off
		}
	}), nil
}
