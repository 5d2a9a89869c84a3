package park

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
)

// A Mode says what a sleep looks like to the runtime.
type Mode uint8

const (
	// Blocking is a wait for a lock. Go's tools count it as one for a mutex, unless
	// it can be cancelled, and it is never durable in a synctest bubble.
	Blocking Mode = iota
	// Napping is Blocking without the few microseconds of spinning that a
	// sync.Mutex puts before its sleep.
	Napping
	// Durable is a wait for an event. As on a sync.Cond, a bubble's clock runs on
	// meanwhile, and waking the sleeper from outside its bubble is fatal.
	Durable
)

// A Parker is a flag that one goroutine sleeps on and another raises. The zero value
// is lowered. The sleeper may reset and reuse it as soon as it sees it raised.
type Parker struct {
	state   atomics.HiddenUint32
	latches latches
}

// The states of a Parker. Whoever ends asleep opens the latch, so each sleep gets
// exactly one wake.
const (
	awake    = iota
	unparked // final until Reset
	asleep   // and above: the value names the latch
)

// Unparked reports whether p is raised.
func (p *Parker) Unparked() bool { return p.state.Load() == unparked }

// Asleep reports whether p's goroutine sleeps, or is about to.
func (p *Parker) Asleep() bool { return p.state.Load() >= asleep }

// Reset lowers p. It needs no fence, since whatever tells a waker of p again is one.
func (p *Parker) Reset() { fence.StoreRelease(&p.state, awake) }

// Prepare is [Parker.Reset] with a fence, for a p that wakers know of all along. They make
// a condition hold and call Unpark; the sleeper looks at it between Prepare and ParkOnce.
func (p *Parker) Prepare() { p.state.Store(awake) }

// ParkOnce sleeps until p is raised or ctx is done. An Unpark may be late, or meant for
// another condition, so the caller loops.
func (p *Parker) ParkOnce(ctx context.Context, mode Mode) { p.sleep(ctx, mode) }

// Park sleeps until p is raised. It returns false if ctx is done first; p may still
// be raised after that, and may be waited for again, by any one goroutine.
func (p *Parker) Park(ctx context.Context, mode Mode) bool {
	for !p.Unparked() {
		if ctx.Err() != nil {
			return false
		}
		p.sleep(ctx, mode)
	}
	return true
}

// Unpark raises p and wakes its goroutine. If p is raised already it is one load.
func (p *Parker) Unpark() {
	for old := p.state.Load(); old != unparked; old = p.state.Load() {
		if p.state.CompareAndSwap(old, unparked) {
			if old >= asleep {
				p.latches.open(old)
			}
			return
		}
	}
}

// nudge wakes the goroutine without raising p. A late call that hits a later sleep
// only sends it round Park's loop.
func (p *Parker) nudge() {
	if old := p.state.Load(); old >= asleep && p.state.CompareAndSwap(old, awake) {
		p.latches.open(old)
	}
}
