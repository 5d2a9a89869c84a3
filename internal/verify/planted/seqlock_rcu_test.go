//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInSeqlockAndRCU(t *testing.T) {
	plant(t, bug{
		name: "a copy is not validated",
		file: "seqlock/value.go", test: "ExploreValue", verdict: "a torn value",
		old: "	return v.state.Load() == state\n",
		new: "	return true\n",
	}, bug{
		name: "a writer ignores starved readers",
		file: "seqlock/value.go", test: "ExploreStarvedReader", verdict: "overtaken",
		old: "if v.starved.Load() != 0 {",
		new: "if false {",
	}, bug{
		name: "a grace period without a handshake",
		file: "rcu/grace.go", test: "ExploreDomain", verdict: "closed resource",
		old: "	handshake()\n	d.guard",
		new: "	d.guard",
	}, bug{
		name: "a change of phase wakes nobody",
		file: "rcu/grace.go", test: "ExploreDomain", verdict: asleep,
		old: "d.notify()",
		new: "",
	})
}
