//go:build !unix

package locktest

import "time"

// processCPUTime stands still where there is no fine CPU clock. Sleeps then rests
// on having seen all the waiters asleep at once.
func processCPUTime() time.Duration { return 0 }
