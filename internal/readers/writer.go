package readers

import (
	"context"
	"math"
	"sync"

	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

// A Census is one reading of a [Count].
type Census struct {
	// Readers is never too low if the gate was closed, and is then negative only
	// after a Leave too many. With the gate open it is exact if nobody came or went.
	Readers int32
	stripes uint64
}

// Entries returns how many readers have entered by the stripes, modulo 2³².
func (c Census) Entries() uint32 { return uint32((c.stripes - uint64(int32(c.stripes))) / oneEntry) }

// Census counts the readers.
func (c *Count[T]) Census() Census {
	race.Disable()
	central := c.central.Load()
	race.Enable()
	if central < 0 {
		return Census{Readers: math.MaxInt32} // a Leave too many, which is putting itself right
	}
	if c.Striped() {
		sum := c.crowd.Load().sum()
		return Census{Readers: central + int32(sum), stripes: sum}
	}
	return Census{Readers: central}
}

// Close turns new readers away. It reports whether c is central and empty, in
// which case the caller has the write lock. If not, the caller takes a census,
// or has [Count.Drain] do so, and passes it to [Count.Claim].
func (c *Count[T]) Close() bool {
	gate := c.gate.Load()
	c.gate.Store(gate&striped | closed)
	if gate&unfenced != 0 {
		fence.Handshake()
	}
	// Only here may the race detector see central read: it is the acquire.
	return gate == 0 && c.central.Load() == 0
}

// Closed reports whether a writer holds the lock or waits for readers to leave.
func (c *Count[T]) Closed() bool { return race.Peek32(&c.gate)&closed != 0 }

// Linger polls ready for a moment, and reports whether it came true. Unlike
// [wait.Cond.Wait] it keeps the processor from other goroutines, since sleeping
// through a short section would make all of them queue up behind the sleeper.
func Linger(ready func() bool) bool {
	if ready() {
		return true
	}
	if rt.CoresHint() > 1 {
		for spinner := wait.SpinFor(wait.Brief); spinner.Insist(2 * wait.Poll); {
			if ready() {
				return true
			}
		}
	}
	return false
}

// Drain waits behind the closed gate until no reader is left or ctx is done, and
// returns the last census. If it comes to sleeping, it calls asleep, which may be
// nil, before with true and afterwards with false.
func (c *Count[T]) Drain(ctx context.Context, asleep func(bool)) (last Census) {
	empty := func() bool {
		last = c.Census()
		return last.Readers <= 0
	}
	if Linger(empty) {
		return last
	}
	if asleep != nil {
		asleep(true)
		defer asleep(false)
	}
	crowd, gate := c.grow(), c.gate.Load()
	c.gate.Store(gate | draining)
	crowd.drained.Park(ctx, empty)
	c.gate.Store(gate)
	return last
}

// LeaveCensus is [Count.Leave] for a writer that is itself the one reader in census.
// It returns the census without that reader.
func (c *Count[T]) LeaveCensus(census Census, misuse string) Census {
	c.Leave(misuse)
	census.Readers--
	if c.Striped() {
		census.stripes--
	}
	return census
}

// Claim reports whether census, taken behind the closed gate, gives the caller the
// write lock. If not, it opens the gate and unlocks line; and if more readers have
// left than entered, it puts the count right and panics with misuse.
func (c *Count[T]) Claim(census Census, line sync.Locker, misuse string) bool {
	if census.Readers == 0 {
		race.Acquire(&c.central)
		return true
	}
	if census.Readers < 0 {
		add(c.crowd.Load().sharedCounter(), uint64(-int64(census.Readers)))
	}
	c.Open(misuse)
	line.Unlock()
	if census.Readers < 0 {
		panic(misuse)
	}
	return false
}

// Open lets readers in again. It panics with misuse if no writer holds the lock.
func (c *Count[T]) Open(misuse string) {
	gate := c.gate.Load()
	if gate&(closed|draining) != closed {
		panic(misuse)
	}
	fence.Store(&c.gate, gate&striped)
}
