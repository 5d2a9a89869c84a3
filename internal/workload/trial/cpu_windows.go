package trial

import (
	"math"

	"golang.org/x/sys/windows"
)

// cpuTime returns the nanoseconds that the process has run, or NaN.
func cpuTime() float64 {
	var created, exited, kernel, user windows.Filetime
	if windows.GetProcessTimes(windows.CurrentProcess(), &created, &exited, &kernel, &user) != nil {
		return math.NaN()
	}
	ticks := func(t windows.Filetime) uint64 { return uint64(t.HighDateTime)<<32 | uint64(t.LowDateTime) }
	return 100 * float64(ticks(kernel)+ticks(user))
}
