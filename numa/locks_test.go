//go:build !lockkit_explore

package numa_test

import (
	"math/rand/v2"
	"testing"

	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/numa"
)

// erratic gives another answer at each call, and seldom one in range.
var erratic = numa.NewPlacement(3, func() int { return int(rand.Uint64()) })

// onHostAndErratic leaves the costliest subtest to the harder placement.
func onHostAndErratic[L locktest.Locker](t *testing.T, build func(numa.Placement) L) {
	opts := []locktest.Option{locktest.StarvationFree(), locktest.Observable(), locktest.WaitsOrderNothing()}
	t.Run("host", func(t *testing.T) {
		locktest.Mutex(t, func() L { return build(numa.Placement{}) }, append(opts, locktest.Skip("ManyWaiters"))...)
	})
	t.Run("erratic", func(t *testing.T) { locktest.Mutex(t, func() L { return build(erratic) }, opts...) })
}

func TestCohort(t *testing.T) {
	onHostAndErratic(t, func(p numa.Placement) *numa.Cohort { return &numa.Cohort{Placement: p} })
}

func TestHBO(t *testing.T) {
	onHostAndErratic(t, func(p numa.Placement) *numa.HBO { return &numa.HBO{Placement: p} })
}

func TestRH(t *testing.T) {
	onHostAndErratic(t, func(p numa.Placement) *numa.RH { return &numa.RH{Placement: p} })
}
