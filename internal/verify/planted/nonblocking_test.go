//go:build lockkit_explore

package planted

import "testing"

func TestPlantedInNonblocking(t *testing.T) {
	plant(t, bug{
		name: "an enqueuer waits for a stalled one",
		file: "nonblocking/queue.go", test: "ExploreObjects/Queue", verdict: "livelock",
		old: "q.tail.CompareAndSwap(tail, last)",
		new: "_ = last == node && q.tail.CompareAndSwap(tail, last)",
	}, bug{
		name: "a stalled write's outcome is not recorded",
		file: "nonblocking/writeandf.go", test: "ExploreObjects/WriteAndFArray", verdict: "not linearizable",
		old: "s.lastOutcome(int(latest.version % uint64(len(s.last))))",
		new: "",
	})
}
