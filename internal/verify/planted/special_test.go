//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInSpecialLocks(t *testing.T) {
	plant(t, bug{
		name: "the bias is revoked without a handshake",
		file: "spinlock/biased.go", test: "ExploreBiasedSides", verdict: twoHolders + "|" + asleep,
		old: "fence.Handshake()",
		new: "",
	}, bug{
		name: "lazy initialization checks only once",
		file: "spinlock/lazy.go", test: "ExploreLazy", verdict: "did not come from NewLazy",
		old: "if l.ready.Load() != 0 {",
		new: "if false {",
	})
}
