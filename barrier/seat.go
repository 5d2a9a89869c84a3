package barrier

import (
	"context"
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/wait"
)

// A seat is one party's place in a generation, and the verbs that algorithms are
// written in. Others touch it only to wake the party or to break the barrier.
type seat struct {
	arrivals   atomics.Uint64 // the last episode that it arrived in <<1 | closed
	progress   atomics.Uint32 // idleAfter the last episode that it left, + departing
	skip       atomics.Int32  // in a numberPool, the next free number is party+1+skip
	bell       wait.Bell
	episode    uint64 // the one that it is in; the party's alone
	party      int
	generation *generation
}

const (
	closed    = 1 // in arrivals: there will be no more
	departing = 1 // in progress: a Depart has begun
)

func idleAfter(episode uint64) uint32 { return uint32(episode) << 1 }

// wait takes the party through one episode.
func (me *seat) wait(ctx context.Context) error {
	g := me.generation
	if me.enter() && g.algorithm.cross(ctx, me) && (g.gate == nil || me.await(ctx, g.gate)) {
		me.leave()
		return nil
	}
	return g.failure(ctx)
}

// enter records an arrival in the next episode, unless the seat is closed.
func (me *seat) enter() bool {
	old := me.arrivals.Load()
	if old&closed == 0 && me.progress.Load() == idleAfter(old>>1) && me.arrivals.CompareAndSwap(old, old+2) {
		me.episode = old>>1 + 1
		return true
	}
	if me.arrivals.Load()&closed == 0 {
		panic(fmt.Sprintf("lockkit: party %d arrived at barrier.%s while that number is in use",
			me.party, me.generation.barrier.name))
	}
	return false
}

// leave needs no fence: only the party's next enter depends on it.
func (me *seat) leave() { fence.Store(&me.progress, idleAfter(me.episode)) }

// close closes the seat and returns the last episode that it arrived in.
func (me *seat) close() uint64 { return me.arrivals.Or(closed) >> 1 }

// closeBefore closes the seat if it has yet to arrive in the episode, which some
// other party is in.
func (me *seat) closeBefore(episode uint64) bool {
	absent := (episode - 1) << 1
	return me.arrivals.Load() == absent && me.arrivals.CompareAndSwap(absent, absent|closed)
}

// signal raises a flag that the given party awaits.
func (me *seat) signal(party int, f *sense) {
	if f.raise(me.episode) {
		me.generation.seats[party].V.bell.Ring()
	}
}

// conclude runs the action and opens the gate, where there are such.
func (me *seat) conclude() {
	g := me.generation
	if g.barrier.action != nil {
		g.act(me.episode)
	}
	if g.gate != nil && g.gate.raise(me.episode) {
		g.ringAll()
	}
}

// await waits until f is raised in this episode. It returns false if the episode
// fails instead, which it brings about itself if ctx is done in time.
func (me *seat) await(ctx context.Context, f *sense) bool {
	g, episode := me.generation, me.episode
	raised := func() bool { return raisedIn(f.word.Load(), episode) }
	if raised() || g.pace.due(episode) && g.pace.spin(episode, len(g.seats), raised) {
		return true
	}
	for {
		me.bell.Arm()
		if !f.watch(episode) || g.fails(episode) {
			me.bell.Disarm()
			return raised()
		}
		me.bell.Sleep(ctx)
		if raised() {
			return true
		}
		if ctx.Err() != nil {
			if g.giveUp(episode) {
				return false
			}
			ctx = context.Background() // all have arrived, so the flag is on its way
		}
	}
}
