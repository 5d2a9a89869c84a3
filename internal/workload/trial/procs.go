package trial

import (
	"runtime"
	"time"
)

// SetProcs sets GOMAXPROCS to n, unless n is 0, and returns a function that puts
// it back.
func SetProcs(n int) (restore func()) {
	before := runtime.GOMAXPROCS(0)
	if n == 0 || n == before {
		return func() {}
	}
	set := func(n int) {
		runtime.GOMAXPROCS(n)
		time.Sleep(15 * time.Millisecond) // the locks' view of it may be 10 ms old
	}
	set(n)
	return func() { set(before) }
}
