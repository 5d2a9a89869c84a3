//go:build unix

package trial

import (
	"math"
	"syscall"
)

// cpuTime returns the nanoseconds that the process has run, or NaN.
func cpuTime() float64 {
	var usage syscall.Rusage
	if syscall.Getrusage(syscall.RUSAGE_SELF, &usage) != nil {
		return math.NaN()
	}
	return float64(usage.Utime.Nano() + usage.Stime.Nano())
}
