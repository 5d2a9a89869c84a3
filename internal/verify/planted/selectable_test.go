//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInSelectables(t *testing.T) {
	plant(t, bug{
		name: "a waiter keeps a lock that has been replaced",
		file: "adaptive/selector.go", test: "ExploreSelectableSwitch", verdict: "two holders at once|unlocked",
		old: "if current && (in.flavor == s.wanted(r) || anyOverdue) {",
		new: "if !current || in.flavor == s.wanted(r) || anyOverdue {",
	}, bug{
		name: "a reader keeps a lock that has been replaced",
		file: "adaptive/rwselectable.go", test: "ExploreRWSelectableSwitch", verdict: "two holders at once|unlocked",
		old: "if m.s.isCurrent(in) {",
		new: "if true {",
	})
}
