//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInRWLocks(t *testing.T) {
	plant(t, bug{
		name: "a writer enters beside readers",
		file: "rwlock/writerpref.go", test: "ExploreWriterPref", verdict: twoHolders,
		old: "l.hasNoReaders() ||",
		new: "true ||",
	}, bug{
		name: "an abandoned ticket is completed early",
		file: "rwlock/fair.go", test: "ExploreFair", verdict: twoHolders + "|" + asleep,
		old: "return writersAhead(t, l.completions.Load()) <= 0",
		new: "return true",
	}, bug{
		name: "a reader is woken before it is counted",
		file: "rwlock/queued.go", test: "ExploreQueued", verdict: twoHolders + "|RUnlock of unlocked",
		old: "l.state.Add(oneReader) // first, so that the count never touches zero early\n\t\tnext.Unpark()",
		new: "next.Unpark()\n\t\tl.state.Add(oneReader)",
	}, bug{
		name: "a striped reader does not look at the gate again",
		file: "rwlock/striped.go", test: "ExploreStriped$", verdict: twoHolders,
		old: "count.Add(1)\n\tif l.closed.Load() {",
		new: "count.Add(1)\n\tif false {",
	}, bug{
		name: "phases are told apart by one bit",
		file: "rwlock/phasefair.go", test: "ExplorePhasesEndUnseen", verdict: asleep,
		old: "(in+1)&writerBits -",
		new: "(in+1)&3 -",
	})
}
