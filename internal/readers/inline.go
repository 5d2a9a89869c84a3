package readers

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// words is the part of a [Count] that a lone reader touches. Its methods are Enter
// and Leave cut down until they fit the inlining budget, since beside two locked
// instructions a call costs a quarter. They are not for the race detector.
type words struct {
	gate    atomics.Uint32 // written only by the holder of the line, but see watched
	central atomics.Int32
}

// EnterAlone lets in a reader who finds the count central, open and empty. For any
// other it calls finish, which must pass gate to [Count.FinishEnter]. If that is 0,
// the reader has added itself to the central word.
func (w *words) EnterAlone(finish func(gate uint32)) {
	if gate := w.gate.Load(); gate != 0 || w.central.Add(1) != 1 || w.gate.Load() != 0 {
		finish(gate)
	}
}

// LeaveAlone is [words.EnterAlone] for [Count.FinishLeave].
func (w *words) LeaveAlone(finish func(gate uint32)) {
	if gate := w.gate.Load(); gate != 0 || w.central.Add(-1) != 0 || w.gate.Load() != 0 {
		finish(gate)
	}
}

func (c *Count[T]) enteredInCompany() Event {
	const sampled = 64
	switch {
	case c.gate.Load()&closed != 0:
		return c.turnAway()
	case rt.OneIn(sampled):
		return Overlapped
	}
	return None
}

// Busy reports whether another reader comes within a microsecond. The central word
// cannot tell, as one who leaves and enters again puts it back as it was. The
// caller holds the line, and c is central and open.
func (c *Count[T]) Busy() bool {
	c.gate.Store(watched)
	for spinner := wait.SpinFor(time.Microsecond); c.gate.Load() == watched && spinner.Insist(wait.Poll); {
	}
	return c.gate.Swap(0) != watched
}
