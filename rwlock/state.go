package rwlock

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
)

// The state of each lock counts readers in its high half, and has writers in its low half.
const (
	writing    = 1
	oneReader  = 1 << 32
	writerBits = oneReader - 1
)

// addReader counts a reader in, unless state shows a writer.
func addReader(state *atomics.HiddenInt64) bool {
	for s := state.Load(); s&writerBits == 0; s = state.Load() {
		if state.CompareAndSwap(s, s+oneReader) {
			return true
		}
	}
	return false
}

// addWriter counts a writer in, if state shows nobody at all.
func addWriter(state *atomics.HiddenInt64) bool {
	return state.Load() == 0 && state.CompareAndSwap(0, writing)
}

// tryAddWriter is addWriter for one that must have writers too, and waits for neither.
func tryAddWriter(state *atomics.HiddenInt64, writers *park.Word) bool {
	if state.Load() != 0 || !writers.TryLock() {
		return false
	}
	added := addWriter(state)
	if !added {
		writers.Release(nil)
	}
	return added
}
