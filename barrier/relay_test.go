package barrier

import (
	"testing"
	"time"
)

func TestRelayRunsOnlyWhileTurnsAreBrief(t *testing.T) {
	const parties, quick, slow = 8, 10 * time.Microsecond, time.Millisecond
	var r relay
	now := time.Second
	for i, step := range []struct {
		took    time.Duration
		parties int
		want    bool
	}{
		{0, parties, false}, // the first lap has no beginning
		{quick, longestRelay + 1, false},
		{quick, parties, true},
		{slow, parties, false},
		{quick, parties, false}, // resting
		{relayRest * slow, parties, false},
		{quick, parties, true},
		{0, parties, false},
	} {
		now += step.took
		if r.endLap(now, step.parties); r.running.Load() != step.want {
			t.Fatalf("after lap %d, running is %v", i, !step.want)
		}
	}
}
