//go:build explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func passTime(d time.Duration) {
	for end := rt.Now() + d; rt.Now() < end; {
	}
}

// Each reading of the clock takes a tick, so a tick is also what a drain takes.
func TestExploreRWMutexWeighsReadsAndTime(t *testing.T) {
	const plenty = 100 // reads for each write
	for _, c := range []struct {
		name        string
		cores       int
		tick, apart time.Duration
		reads       int
		striped     bool
	}{
		{"still-clock-many-reads", 2, 0, 0, plenty, true},
		{"still-clock-few-reads", 2, 0, 0, 1, false},
		{"slow-drains-close-together", 2, longestMisses, 0, plenty, false},
		{"slow-drains-far-apart", 2, longestMisses, 20 * time.Microsecond, plenty, true},
		{"far-apart-few-reads", 2, longestMisses, 20 * time.Microsecond, 1, false},
		{"one-stripe", 1, longestMisses / 10, 20 * time.Microsecond, plenty, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Random: 1, Cores: c.cores, Tick: c.tick, MaxSteps: 100_000}, func() {
				w := rwWitness{RWMutex: stripedRWMutex()}
				for range 16 {
					for range c.reads {
						w.read()
					}
					passTime(c.apart)
					w.write()
				}
				explore.Assert(w.readers.Striped() == c.striped, "striped is %v", !c.striped)
				w.assertFree()
			})
		})
	}
}

func TestExploreRWMutexStripesAgainAfterAWhile(t *testing.T) {
	explore.Check(t, explore.Config{Random: 1, Tick: stripingInhibited / 100}, func() {
		w := rwWitness{RWMutex: spentRWMutex()}
		w.write()
		w.RLock()
		w.tuneAfterRead(readers.Collided)
		explore.Assert(!w.readers.Striped(), "striped right after striping lost")
		passTime(stripingInhibited)
		w.tuneAfterRead(readers.Collided)
		explore.Assert(w.readers.Striped(), "striping is inhibited for good")
		w.RUnlock()
		w.assertFree()
	})
}
