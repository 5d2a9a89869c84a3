package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/wait"
	"github.com/lockkit/lockkit/numa"
	"github.com/lockkit/lockkit/queuelock"
)

// A crowd is the state that a [Mutex] grows when it is contended.
type crowd struct {
	sampler sampler
	_       pad.Line

	room     wait.Room
	turnEnds atomics.Int64 // when a spinning waiter should next make way for a sleeper
	stalled  atomics.Bool  // the last spin was in vain
	line     atomics.Pointer[queuelock.MCS]
	nodeLine atomics.Pointer[numa.Cohort]
	_        pad.Line
}

func (m *Mutex) grow() *crowd {
	c := new(crowd)
	c.sampler.start()
	race.Release(c) // for unlockSlow
	m.crowd.CompareAndSwap(nil, c)
	return m.crowd.Load()
}

const (
	// rotation is the time in which every sleeper should get a turn.
	rotation     = 2 * time.Millisecond
	shortestTurn = 4 * time.Microsecond
	longestTurn  = 50 * time.Microsecond
)

// turn is how long the running goroutines may keep the lock among themselves.
func (c *crowd) turn() time.Duration {
	round := rotation
	if c.sampler.tactic() != standBack {
		round *= 3 // every core is working, so a change of turns costs more
	}
	return min(max(round/time.Duration(c.room.Len()+1), shortestTurn), longestTurn)
}

// patience is how long a waiter may be overtaken before it is granted the lock.
// It allows for the time that those ahead need: a grant to a sleeper idles the
// lock, and cannot help a queue that is merely long.
func (c *crowd) patience() time.Duration {
	return time.Millisecond + time.Duration(c.room.Len())*(c.turn()+c.sampler.typicalHold())*3/2
}

// queue returns the line that waiters stand in under the mcs or cohort flavor.
func (c *crowd) queue(t tactic) Locker {
	if t == queueByNode {
		return lineIn(&c.nodeLine)
	}
	return lineIn(&c.line)
}

func lineIn[L any](p *atomics.Pointer[L]) *L {
	if p.Load() == nil {
		p.CompareAndSwap(nil, new(L))
	}
	return p.Load()
}
