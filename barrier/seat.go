package barrier

import (
	"context"
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

// A seat is one party's place in a generation, and the verbs that algorithms are
// written in. Others touch it only to wake the party or to break the barrier.
type seat struct {
	arrivals   atomics.Uint64       // the last episode that it arrived in <<1 | closed
	progress   atomics.HiddenUint32 // idleAfter the last episode that it left, + departing
	skip       atomics.Int32        // in a numberPool, the next free number is party+1+skip
	parker     park.Parker
	episode    uint64 // the one that it is in; the party's alone
	byTree     bool   // how that one departs
	party      int
	generation *generation
}

const (
	closed    = 1 // in arrivals: there will be no more
	departing = 1 // in progress: a Depart has begun
)

func idleAfter(episode uint64) uint32 { return uint32(episode) << 1 }

// arrive records an arrival in the next episode and does the party's share of the
// algorithm. It returns false if the barrier is broken.
func (me *seat) arrive(ctx context.Context) bool {
	old := me.arrivals.Load()
	if old&closed == 0 && me.progress.Load() == idleAfter(old>>1) && me.arrivals.CompareAndSwap(old, old+2) {
		me.episode, me.byTree = old>>1+1, me.generation.byTree
		return me.generation.algorithm.cross(ctx, me)
	}
	if me.arrivals.Load()&closed == 0 {
		panic(fmt.Sprintf("lockkit: party %d arrived at barrier.%s while that number is in use",
			me.party, me.generation.barrier.name))
	}
	return false
}

// depart waits for the release, unless cross has, and frees the seat.
func (me *seat) depart(ctx context.Context) error {
	g := me.generation
	if me.byTree {
		if !g.tree.await(ctx, me) {
			return g.failure(ctx)
		}
	} else if g.gate != nil && !g.gate.raised(me.episode) {
		if me.shouldYield() {
			rt.YieldLocal()
		}
		for ctx.Done() == nil && me.mustSleep(g.gate) {
			me.sleepers().Park()
		}
		if !me.await(ctx, g.gate) {
			return g.failure(ctx)
		}
	}
	me.leave()
	return nil
}

// shouldYield reports whether to yield once before sleeping for the gate.
func (me *seat) shouldYield() bool {
	g := me.generation
	return g.relay.running.Load() && !g.pace.due(me.episode) && !g.gate.raised(me.episode)
}

// leave needs no fence: only the party's next arrival depends on it.
func (me *seat) leave() { fence.StoreRelease(&me.progress, idleAfter(me.episode)) }

// close closes the seat and returns the last episode that it arrived in.
func (me *seat) close() uint64 { return me.arrivals.Or(closed) >> 1 }

// closeBefore closes the seat if it has yet to arrive in the episode, which some
// other party is in.
func (me *seat) closeBefore(episode uint64) bool {
	absent := (episode - 1) << 1
	return me.arrivals.Load() == absent && me.arrivals.CompareAndSwap(absent, absent|closed)
}

// signal raises a flag that the given party awaits, and returns its marks.
func (me *seat) signal(party int, f *sense) uint32 {
	marks := f.raise(me.episode)
	if marks&watched != 0 {
		me.generation.seats[party].V.parker.Unpark()
	}
	return marks
}

// conclude runs the action and starts the release, where there are such.
func (me *seat) conclude() {
	g := me.generation
	if g.barrier.action != nil {
		g.act(me.episode)
	}
	if me.byTree {
		g.tree.release(me, 0)
	} else if g.gate != nil {
		if me.episode%lap == 0 && rt.CanYieldLocally && !g.pace.due(me.episode) {
			g.relay.endLap(rt.Now(), len(g.seats))
		}
		if g.gate.raise(me.episode)&watched != 0 {
			g.unparkAll()
		}
		me.sleepers().Broadcast()
	}
}

// await waits until f is raised in this episode. It returns false if the episode
// fails instead, which it brings about itself if ctx is done in time.
func (me *seat) await(ctx context.Context, f *sense) bool {
	g := me.generation
	for me.mustSleep(f) {
		me.parker.Prepare()
		if !f.mark(me.episode, watched) || g.fails(me.episode) {
			break
		}
		me.parker.ParkOnce(ctx, park.Durable)
		if ctx.Err() != nil {
			g.giveUp(me.episode)
			ctx = context.Background() // if that was too late, the flag is on its way
		}
	}
	return f.raised(me.episode)
}

// mustSleep spins while that pays. It returns false if f is raised or the episode
// fails.
func (me *seat) mustSleep(f *sense) bool {
	g, episode := me.generation, me.episode
	over := func() bool { return f.raised(episode) || g.fails(episode) }
	if over() {
		return false
	}
	return !g.pace.due(episode) || !g.pace.spin(episode, len(g.seats), over)
}

// sleepers returns where to sleep for the gate, for a party that cannot give up.
func (me *seat) sleepers() *park.NotifyList { return &me.generation.sleepers[me.episode%2].V }
