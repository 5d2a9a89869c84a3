//go:build !lockkit_explore

package rt

import (
	"testing"
	"time"
)

func TestCalibrationGoesByTheQuickestTry(t *testing.T) {
	// clock has successive spins take these times, and the last from then on.
	clock := func(spins ...time.Duration) func() time.Duration {
		var now time.Duration
		readings := 0
		return func() time.Duration {
			if readings++; readings%2 == 0 {
				now += spins[min(readings/2, len(spins))-1]
			}
			return now
		}
	}
	for name, c := range map[string]struct {
		spins []time.Duration
		want  uint32
	}{
		"slow instruction": {[]time.Duration{1600}, 20},
		"interrupted":      {[]time.Duration{time.Second, 1600, time.Second}, 20},
		"fast instruction": {[]time.Duration{160, 320, 640, 1280}, 200},
		"still clock":      {[]time.Duration{0}, 100},
	} {
		if got := calibrate(clock(c.spins...)); got != c.want {
			t.Errorf("%s: %d spins in a microsecond, want %d", name, got, c.want)
		}
	}
}
