package barrier

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// A sense is a flag that is raised in every episode. It holds the episode in place
// of a reversing bit, so it is never lowered, and a party that is an episode
// ahead cannot undo what a slow one has yet to see.
type sense struct {
	word atomics.Uint32 // the last episode that it was raised in <<markBits | marks
}

// The marks that a party can leave for whoever raises the flag.
const (
	watched  = 1 << iota // it may be asleep on its parker
	attended             // it will pass the release on; see releaseTree
	markBits = iota
)

// raisedIn compares modulo 2³⁰; a flag is never more than an episode from its reader.
func raisedIn(word uint32, episode uint64) bool { return int32(word-uint32(episode)<<markBits) >= 0 }

func (f *sense) raised(episode uint64) bool { return raisedIn(f.word.Load(), episode) }

// raise returns the marks, in its result's low bits, and clears them.
func (f *sense) raise(episode uint64) uint32 { return f.word.Swap(uint32(episode) << markBits) }

// mark leaves a mark for raise. It returns false if it is too late.
func (f *sense) mark(episode uint64, mark uint32) bool {
	for word := f.word.Load(); !raisedIn(word, episode); word = f.word.Load() {
		if word&mark != 0 || f.word.CompareAndSwap(word, word|mark) {
			return true
		}
	}
	return false
}

// newGate returns a flag on a line of its own, for all parties to await.
func newGate() *sense {
	var padded struct {
		_    pad.Line
		gate sense
		_    pad.Line
	}
	return &padded.gate
}

func gateIf(wanted bool) *sense {
	if !wanted {
		return nil
	}
	return newGate()
}
