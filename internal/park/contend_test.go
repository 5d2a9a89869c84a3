package park

import (
	"testing"
	"time"
)

func TestDelays(t *testing.T) {
	var d Delays
	expect := func(want Backoff) {
		t.Helper()
		if got := d.Or(20, 30); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	expect(Backoff{20, 30})
	if err := d.Set(minDelay, maxDelay); err != nil {
		t.Fatal(err)
	}
	for _, bad := range [][2]time.Duration{{-1, 100}, {0, 100}, {100, 0}, {minDelay - 1, 100}, {101, 100}, {100, maxDelay + 1}} {
		if d.Set(bad[0], bad[1]) == nil {
			t.Errorf("accepted %v", bad)
		}
	}
	expect(Backoff{minDelay, maxDelay})
	if err := d.Set(0, 0); err != nil {
		t.Fatal(err)
	}
	expect(Backoff{20, 30})
}
