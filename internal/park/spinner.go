package park

import (
	"time"

	"github.com/lockkit/lockkit/internal/rt"
)

// Poll is the pause between two looks at a word that is about to change.
const Poll = 15 * time.Nanosecond

// Brief is about what it costs to park and be woken, and so the most that is
// worth spinning for a wait of unknown length.
const Brief = 2 * time.Microsecond

// A Spinner is a budget for busy waiting. It adds up the pauses that it makes
// and never reads the clock. The zero value has no budget.
type Spinner struct{ left time.Duration }

// SpinFor returns a budget of d.
func SpinFor(d time.Duration) Spinner { return Spinner{rt.SpinLimit(d)} }

// Spin pauses for d. It returns false instead when it is time to park: the
// budget is spent, or the core has better things to do.
func (s *Spinner) Spin(d time.Duration) bool { return s.left > 0 && rt.CanSpin() && s.Insist(d) }

// Insist is [Spinner.Spin] for a waiter that keeps its core even if other
// goroutines want it.
func (s *Spinner) Insist(d time.Duration) bool {
	if s.left <= 0 {
		return false
	}
	s.left -= d
	rt.Pause(d)
	return true
}

// Until polls ready after each pause that the budget allows, and reports whether
// it came true.
func (s Spinner) Until(ready func() bool) bool {
	for s.Spin(Poll) {
		if ready() {
			return true
		}
	}
	return false
}

// Relax waits for another goroutine to get past a few instructions. Nobody
// would wake a sleeper, so once spinning stops paying it yields.
func (s *Spinner) Relax() {
	if !s.Spin(Poll) {
		rt.Yield()
	}
}

// Jitter returns a random time between half of d and d, so that waiters who
// collided once do not collide again. d must be under eight seconds.
func Jitter(d time.Duration) time.Duration {
	return d/2 + time.Duration(uint64(d/2)*uint64(rt.Rand())>>32)
}

// Backoff yields jittered pauses that double up to a limit.
type Backoff struct{ Delay, Limit time.Duration }

// Next returns the next pause.
func (b *Backoff) Next() time.Duration {
	d := b.Delay
	b.Delay = min(2*d, b.Limit)
	return Jitter(d)
}
