package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
)

// A Signal is a flag that one goroutine waits for and another sets. The zero
// value is clear. The waiter may reset and reuse it as soon as it sees it set.
type Signal struct {
	state atomics.Uint32
	bed   bed
}

// The states of a Signal.
const (
	signalClear     = iota // the waiter, if there is one, is awake
	signalSet              // final until Reset
	signalAbandoned        // final: the waiter has left
	signalSound            // the waiter is asleep, and only Set can wake it
	signalAsleep           // and above: the waiter is asleep, and the value tells bed.wake where
)

// IsSet reports whether s is set.
func (s *Signal) IsSet() bool { return s.state.Load() == signalSet }

// Asleep reports whether the waiter is parked.
func (s *Signal) Asleep() bool { return s.state.Load() >= signalSound }

// Reset clears s. Nobody may be waiting for it. It needs no fence, since whatever
// tells a setter of s again is one.
func (s *Signal) Reset() { fence.Store(&s.state, signalClear) }

// Set sets s and wakes its waiter. It returns false if s was abandoned.
func (s *Signal) Set() bool {
	for old := s.state.Load(); old != signalAbandoned; old = s.state.Load() {
		if old == signalSound { // nobody else changes this state
			fence.Store(&s.state, signalSet)
			s.bed.ring()
			return true
		}
		if s.state.CompareAndSwap(old, signalSet) {
			if old >= signalAsleep {
				s.bed.wake(old)
			}
			return true
		}
	}
	return false
}

// Abandon makes every later Set fail. It returns false if s is set already.
func (s *Signal) Abandon() bool { return s.state.CompareAndSwap(signalClear, signalAbandoned) }

// Wait spins briefly and then parks; see [Signal.Park].
func (s *Signal) Wait(ctx context.Context) bool {
	return s.Spin(SpinFor(Brief)) || s.Park(ctx)
}

// Spin polls s for as long as spinner allows, and reports whether it is set.
func (s *Signal) Spin(spinner Spinner) bool {
	for !s.IsSet() {
		if !spinner.Spin(Poll) {
			return false
		}
	}
	return true
}

// Park sleeps until s is set. It returns false if ctx is done first; s may
// still be set after that, and may be waited for again, by any one goroutine.
func (s *Signal) Park(ctx context.Context) bool {
	if s.lieDown(ctx) {
		s.bed.awaitRing()
		return true
	}
	return s.parkLightly(ctx)
}

// lieDown reports whether the caller is now to sleep soundly, in bed.awaitRing.
// After a goroutine switch every return is mispredicted, so that call belongs as
// few calls deep as possible.
func (s *Signal) lieDown(ctx context.Context) bool {
	return ctx.Done() == nil && s.bed.canRing() && s.state.CompareAndSwap(signalClear, signalSound)
}

func (s *Signal) parkLightly(ctx context.Context) bool {
	for !s.IsSet() {
		if ctx.Err() != nil {
			return false
		}
		if asleep := s.bed.prepare(); s.state.CompareAndSwap(signalClear, asleep) {
			s.bed.sleep(ctx, asleep, s)
		}
	}
	return true
}

// interrupt wakes the waiter without setting s. Whoever takes the state out of
// asleep does the waking, so each sleep gets exactly one wake. A late call that
// hits a later wait only sends it round Park's loop.
func (s *Signal) interrupt() {
	if old := s.state.Load(); old >= signalAsleep && s.state.CompareAndSwap(old, signalClear) {
		s.bed.wake(old)
	}
}
