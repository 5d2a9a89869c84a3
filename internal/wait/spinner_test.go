//go:build !explore

package wait

import (
	"testing"
	"time"
)

func TestSpinnerSpendsItsBudget(t *testing.T) {
	var none Spinner
	if none.Insist(Poll) || none.Spin(Poll) {
		t.Error("the zero Spinner spun")
	}
	pauses := 0
	for s := SpinFor(10 * Poll); s.Insist(Poll); {
		pauses++
	}
	if pauses != 10 {
		t.Errorf("a budget for 10 pauses allowed %d", pauses)
	}
}

func TestJitterCoversItsRange(t *testing.T) {
	for _, d := range []time.Duration{time.Microsecond, 8 * time.Second} {
		least, most := d, time.Duration(0)
		for range 1000 {
			j := Jitter(d)
			least, most = min(least, j), max(most, j)
		}
		if least < d/2 || least > d*6/10 || most < d*9/10 || most > d {
			t.Errorf("Jitter(%v) ranged from %v to %v", d, least, most)
		}
	}
}

func TestBackoffDoublesUpToItsLimit(t *testing.T) {
	b := Backoff{Delay: 100, Limit: 1000}
	for _, want := range []time.Duration{100, 200, 400, 800, 1000, 1000} {
		if got := b.Next(); got < want/2 || got > want {
			t.Errorf("a pause of %v, want %v to %v", got, want/2, want)
		}
	}
}
