// Package eventually lets tests wait on conditions and not on the clock.
package eventually

import (
	"runtime"
	"testing"
	"time"
)

// True returns once cond holds, and fails the test if it still does not after a
// minute. what completes the sentence "waited for".
func True(t testing.TB, what string, cond func() bool) {
	t.Helper()
	for start, tries := time.Now(), 0; !cond(); tries++ {
		if time.Since(start) > time.Minute {
			t.Fatalf("waited a minute for %s", what)
		}
		if tries < 100 {
			runtime.Gosched()
		} else {
			time.Sleep(time.Millisecond)
		}
	}
}
