//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInTheCore(t *testing.T) {
	plant(t, bug{
		name: "no second look after a plain release",
		file: "internal/park/unlock_portable.go", pkg: "adaptive", test: "ExploreMutex$", verdict: asleep,
		old: "if w.Flags().Load()<<1 == 0 {",
		new: "if true {",
	}, bug{
		name: "no bound on overtaking",
		file: "internal/park/word.go", pkg: "adaptive", test: "ExploreMutexBoundsOvertaking", verdict: "is overtaken",
		old: "rt.Now()-since > patience || defeats",
		new: "defeats",
	}, bug{
		name: "a sleeper does not look again",
		file: "internal/park/backstop.go", pkg: "adaptive", test: "ExploreMutex$", verdict: asleep,
		old: "if w.Held.Load() == 0 {\n\t\tw.Released()",
		new: "if false {\n\t\tw.Released()",
	}, bug{
		name: "the backstop makes no handshake",
		file: "internal/park/backstop.go", pkg: "adaptive", test: "ExploreMutex$", verdict: "(?s)" + asleep + ".*misses a buffered store",
		old: "fence.Handshake()\n\t\tfound",
		new: "found",
	}, bug{
		name: "a hand-off also frees the lock",
		file: "internal/park/release.go", pkg: "adaptive", test: "ExploreMutexWhenTimeFlies", verdict: twoHolders,
		old: "!w.handOff(false) {",
		new: "w.handOff(false) || true {",
	}, bug{
		name: "blocked readers are woken but not counted in",
		file: "internal/park/readers.go", pkg: "adaptive", test: "ExploreRWMutexAdmits", verdict: "a writer comes before|RUnlock of unlocked",
		old: "count.Add(int32(n))",
		new: "",
	}, bug{
		name: "the last admitted reader wakes no writer",
		file: "internal/park/readers.go", pkg: "adaptive", test: "ExploreRWMutexAdmits", verdict: asleep,
		old: "w.Released()\n\treturn true",
		new: "return true",
	}, bug{
		name: "readers keep a writer waiting for one who cannot run",
		file: "internal/park/readers.go", pkg: "adaptive", test: "ExploreRWMutexClosesWhile", verdict: "holds back nobody",
		old: "w.endAdmission(held, w.Flags().Load()&parked != 0)",
		new: "",
	}, bug{
		name: "a lone reader does not look for a writer",
		file: "internal/rwcount/count.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/central", verdict: twoHolders,
		old: "if c.Word.Held.Load() == 0 {",
		new: "if true {",
	}, bug{
		name: "a writer makes no handshake",
		file: "internal/rwcount/lease.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/unfenced", verdict: twoHolders + "|" + asleep + "|TryLock fails",
		old: "fence.Handshake()",
		new: "_ = fence.Asymmetric",
	}, bug{
		name: "a reader leaves by a stripe that has been collected",
		file: "internal/rwcount/stripes.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/striped", verdict: asleep + "|TryLock fails",
		old: "added && c.central.Load() == 0",
		new: "added",
	}, bug{
		name: "stripes are taken away with a reader in them",
		file: "internal/rwcount/lease.go", pkg: "adaptive", test: "ExploreRWMutexLosesItsStripes", verdict: "RUnlock of unlocked",
		old: "if int32(change) != 0 {",
		new: "if false {",
	})
}
