//go:build !unix && !windows

package trial

import "math"

// cpuTime returns NaN: this system does not tell how long the process has run.
func cpuTime() float64 { return math.NaN() }
