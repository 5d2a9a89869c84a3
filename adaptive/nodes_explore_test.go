//go:build explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/explore"
	"github.com/lockkit/lockkit/numa"
)

func TestExploreMutexLinesUpInACohort(t *testing.T) {
	linedUp := false
	placement := numa.NewPlacement(2, func() int {
		linedUp = true
		return 1
	})
	explore.Play(t, func() *Mutex {
		m := grownMutex(queueByNode)
		c := m.crowd.Load()
		c.sampler.due.Store(int64(time.Hour)) // no trial replaces the tactic
		c.nodeLine.Store(&numa.Cohort{Placement: placement})
		return m
	}, explore.Traits{}, explore.Case{
		Held: 'L', Scripts: []string{"UxL", "CL", "LC"}, Config: explore.Config{Preemptions: 1, Random: 500},
	})
	if !linedUp {
		t.Error("no waiter ever joined a cohort")
	}
}
