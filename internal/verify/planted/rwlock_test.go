//go:build explore

package planted

import "testing"

func TestPlantedInRWLocks(t *testing.T) {
	plant(t, bug{
		name: "a writer enters beside readers",
		file: "rwlock/writerpref.go", test: "ExploreWriterPref", verdict: twoHolders,
		old: " && state < oneReader",
		new: "",
	}, bug{
		name: "an abandoned ticket is completed early",
		file: "rwlock/sleepers.go", test: "ExploreFair", verdict: twoHolders + "|" + asleep,
		old: "return c.writersAhead(completions) <= 0",
		new: "return true",
	}, bug{
		name: "a reader is woken before it is counted",
		file: "rwlock/queued.go", test: "ExploreQueued", verdict: twoHolders + "|RUnlock of unlocked",
		old: "l.state.add(oneReader) // first, so that the count never touches zero early\n\t\tnext.granted.Set()",
		new: "next.granted.Set()\n\t\tl.state.add(oneReader)",
	}, bug{
		name: "a reader backs off on the processor that it has moved to",
		file: "internal/readers/count.go", pkg: "adaptive", test: "ExploreRWMutex", verdict: twoHolders + "|RUnlock of unlocked",
		old: "add(n, ^uint64(arrival-1))",
		new: "add(c.crowd.Load().sharedCounter(), ^uint64(arrival-1))",
	}, bug{
		name: "a writer makes no handshake",
		file: "internal/readers/writer.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/unfenced", verdict: twoHolders + "|" + asleep,
		old: "fence.Handshake()",
		new: "",
	}, bug{
		name: "a leaving reader misses a sleeping writer",
		file: "internal/readers/count.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/unfenced", verdict: asleep,
		old: "n.Add(0)",
		new: "",
	}, bug{
		name: "the stripes keep their balance when readers go central",
		file: "internal/readers/stripes.go", pkg: "adaptive", test: "ExploreRWMutex", verdict: asleep + "|TryLock fails|are counted",
		old: "c.addCentral(balance)",
		new: "",
	}, bug{
		name: "a late reader clears a gate that is no longer watched",
		file: "internal/readers/count.go", pkg: "adaptive", test: "ExploreRWMutexWatchedGate/writer-stays", verdict: twoHolders,
		old: "c.gate.CompareAndSwap(watched, 0)",
		new: "c.gate.Store(0)",
	}, bug{
		name: "a lone reader does not look at the gate again",
		file: "internal/readers/inline.go", pkg: "adaptive", test: "ExploreRWMutexInEachMode/central", verdict: twoHolders,
		old: "w.central.Add(1) != 1 || w.gate.Load() != 0",
		new: "w.central.Add(1) != 1",
	})
}
