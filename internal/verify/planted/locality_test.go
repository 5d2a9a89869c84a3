//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInNUMALocks(t *testing.T) {
	plant(t, bug{
		name: "the last heir gives up and keeps the bequest",
		file: "numa/cohort.go", test: "ExploreCohortBequest", verdict: asleep + "|TryLock fails",
		old: "c.state.Add(-oneWaiter) == bequeathed &&",
		new: "c.state.Add(-oneWaiter) < 0 &&",
	}, bug{
		name: "the lock is fetched without a compare-and-swap",
		file: "numa/rh.go", test: "ExploreRH", verdict: twoHolders + "|Unlock of unlocked",
		old: "if !l.change(s.other(), seen, away) {",
		new: "if l.set(s.other(), away); false {",
	})
}

func TestPlantedInCombiner(t *testing.T) {
	plant(t, bug{
		name: "a release forgets what it has collected",
		file: "queuelock/combiner.go", test: "ExploreCombiner", verdict: asleep,
		old: "if c.batch == nil && c.newest.CompareAndSwap",
		new: "if c.newest.CompareAndSwap",
	})
}

func TestPlantedInClassicLocks(t *testing.T) {
	plant(t, bug{
		name: "a tournament is released from the leaf",
		file: "spinlock/classic/tournament.go", test: "ExploreClassic/Tournament", verdict: twoHolders,
		old: "height := bits.Len(uint(leaf)) - 2; height >= 0; height--",
		new: "height := 0; height <= bits.Len(uint(leaf))-2; height++",
	}, bug{
		name: "the bakery does not wait for one who is choosing",
		file: "spinlock/classic/bakery.go", test: "ExploreClassic/Bakery", verdict: twoHolders,
		old: "return !other.choosing.Load()",
		new: "return true",
	})
}
