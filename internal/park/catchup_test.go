//go:build !lockkit_explore

package park

import (
	"testing"
	"time"
)

func TestCatchUpLastsAsLongAsTheSectionBeforeIt(t *testing.T) {
	const (
		sleepers    = 10_000
		quick, slow = 2 * time.Microsecond, time.Millisecond
		lostAt      = time.Second
	)
	for _, c := range []struct {
		name                   string
		slept, overtaker, each time.Duration
		want                   int
	}{
		{"a quick overtaker", 2 * patience, quick, quick, 0},
		{"a slow overtaker", 2 * patience, slow, quick, int(slow / quick)},
		{"all are slow", 2 * patience, slow, slow, sleepers},
		{"nobody is overdue", patience / 2, slow, quick, 0},
	} {
		run, now, reached := beginCatchUp(lostAt), lostAt+c.overtaker, 0
		for ; reached < sleepers && run.reaches(lostAt-c.slept, now); now += c.each {
			reached++
		}
		if reached != c.want {
			t.Errorf("%s: handed to %d more sleepers, want %d", c.name, reached, c.want)
		}
		if reached < sleepers && run.reaches(lostAt-c.slept, now+slow) {
			t.Errorf("%s: a later hand-off revived the run, although nobody lost the lock", c.name)
		}
	}
}
