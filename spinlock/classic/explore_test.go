//go:build lockkit_explore

package classic_test

import (
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreClassic(t *testing.T) {
	for _, kind := range kinds {
		for _, c := range []struct {
			name            string
			parties, rounds int
			explore.Config
		}{
			{"two", 2, 2, explore.Config{Preemptions: 3}},
			{"one-core", 2, 2, explore.Config{Preemptions: 2, Cores: 1}},
			{"three", 3, 1, explore.Config{Preemptions: 2}},
			{"crowd", 5, 2, explore.Config{Random: 300}},
		} {
			if c.parties <= kind.most {
				t.Run(kind.name+"/"+c.name, func(t *testing.T) {
					explore.Check(t, c.Config, func() { compete(kind.build(c.parties), c.rounds, kind.fifo) })
				})
			}
		}
	}
}

// compete checks exclusion and, for a FIFO lock, that nobody gets in before one who
// was already waiting when they asked.
func compete(l lock, rounds int, fifo bool) {
	var inside atomics.Int32
	var clock atomics.Int64
	waitingSince := make([]atomics.Int64, l.Parties())
	explore.Each(l.Parties(), func(self int) {
		for range rounds {
			var asked int64
			if fifo {
				explore.Atomically(func() { asked = clock.Add(1) })
				explore.OnWait(func() { waitingSince[self].Store(clock.Add(1)) })
			}
			l.Party(self).Lock()
			explore.OnWait(nil)
			explore.Atomically(func() {
				explore.Assert(inside.Add(1) == 1, "two holders at once")
				waitingSince[self].Store(0)
				for other := range waitingSince {
					since := waitingSince[other].Load()
					explore.Assert(since == 0 || since > asked, "FIFO order broken: %d overtakes %d", self, other)
				}
			})
			inside.Add(-1)
			l.Party(self).Unlock()
		}
	})
}
