//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInGuard(t *testing.T) {
	plant(t, bug{
		name: "a waiter that gives up swallows a signal",
		file: "guard/cond.go", test: "ExploreCond$", verdict: asleep,
		old: "return signalled\n",
		new: "return signalled && ctx.Err() == nil\n",
	}, bug{
		name: "a woken waiter gives up and wakes nobody",
		file: "guard/waitlist.go", test: "ExploreValue", verdict: asleep,
		old: "l.wake(l.front)",
		new: "",
	})
}
