//go:build lockkit_explore

package nonblocking

import (
	"testing"

	"github.com/lockkit/lockkit/internal/verify/explore"
)

// Each add has a bit of its own, so a Load shows which ones it has counted.
func TestExploreCounter(t *testing.T) {
	striped := false
	explore.Check(t, explore.Config{Preemptions: 2, Random: 500}, func() {
		var c Counter
		var begun, ended int64
		add := func(bit int64) {
			explore.Atomically(func() { begun |= bit })
			c.Add(bit)
			explore.Atomically(func() { ended |= bit })
		}
		load := func() {
			var must int64
			explore.Atomically(func() { must = ended })
			got := c.Load()
			explore.Assert(got&must == must && got&^begun == 0, "Load returns %b, with %b ended and %b begun", got, must, begun)
		}
		explore.Parallel(
			func() { add(1); add(2); load() },
			func() { add(4); add(8) },
			func() { explore.SetCores(4); add(16) },
		)
		load()
		striped = striped || c.stripes.Load() != nil && len(*c.stripes.Load()) > 2
	})
	if !striped {
		t.Error("no schedule gave a new processor a stripe")
	}
}
