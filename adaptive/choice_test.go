package adaptive

import (
	"testing"
	"time"
)

func TestAChoiceKeepsPollingLongerAfterEachMistake(t *testing.T) {
	var c choice
	now := time.Hour
	for _, ms := range []time.Duration{2, 8, 32, 32} {
		if !c.set(standBack, now) || c.set(standBack, now) || !c.set(poll, now+probePeriod) {
			t.Fatal("set does not report exactly the changes")
		}
		end := now + probePeriod + ms*time.Millisecond
		if !c.keepsPolling(end-time.Microsecond) || c.keepsPolling(end) {
			t.Errorf("it does not keep polling for %d ms", ms)
		}
		now = end
	}
	c.set(standBack, now)
	now += time.Second
	if c.set(poll, now); c.keepsPolling(now) {
		t.Error("a long spell of standing back counted as a mistake")
	}
}

func TestAChoiceCountsVainSpinsApartFromItsTactic(t *testing.T) {
	var c choice
	for n := 1; n <= 5; n++ {
		want := []tactic{standBack, sleep}[n%2]
		c.set(want, time.Duration(n)*time.Second-1)
		if c.noteSpin(false); c.spinsInVain() != (n >= 3) || c.tactic() != want {
			t.Errorf("after %d: in vain is %v, and the tactic %d", n, c.spinsInVain(), c.tactic())
		}
	}
	if c.noteSpin(true); c.spinsInVain() {
		t.Error("a spin that paid did not clear the count")
	}
}
