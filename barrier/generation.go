package barrier

import (
	"context"
	"fmt"
	"math"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
)

// A generation is a barrier's state from one Reset to the next. It is never
// repaired or reused, so a party that is slow to leave it disturbs nobody.
//
// Its episodes count from 1. Each party records its arrival in its own seat, and
// the barrier is broken by closing seats, so an episode's fate is settled by
// whichever comes first:
//
//   - Its last seat records an arrival. Every party is then inside the algorithm,
//     nothing stops any of them, and so all come out.
//   - A seat is closed without that arrival. That party never enters the
//     algorithm, and so nobody comes out of it; failsFrom calls them off.
//
// Nobody has to know which arrival was the last, and an episode that succeeds
// writes no shared word for it.
type generation struct {
	_         pad.Line
	barrier   *core
	algorithm algorithm
	gate      *sense
	tree      releaseTree
	byTree    bool // the next episode departs by tree, not through the gate
	seats     []pad.Cell[seat]
	failsFrom atomics.Uint64 // the first episode that fails, or never
	pace      pace
	relay     relay
	sleepers  [2]pad.Cell[park.NotifyList] // for even and odd episodes
	_         pad.Line

	guard guard  // held to close seats, and for the fields below
	err   error  // why they are closed
	full  uint64 // an episode that all are known to have arrived in

	numbers numberPool // for Central.Await
}

const never = math.MaxUint64

func newGeneration(b *core) *generation {
	g := &generation{barrier: b, seats: make([]pad.Cell[seat], b.parties)}
	g.algorithm, g.gate = b.build(b.parties, b.options)
	g.byTree = g.gate != nil && b.departure == treeDeparture
	if _, mayChange := g.algorithm.(interface{ adopt(*seat, bool, bool) }); mayChange || g.byTree {
		g.tree = make(releaseTree, b.parties)
	}
	g.failsFrom.Store(never)
	for i := range g.seats {
		s := &g.seats[i].V
		s.generation, s.party = g, i
	}
	for parity := range uint64(len(g.sleepers)) {
		g.sleepers[parity].V.Init(func() bool { return g.over(parity) })
	}
	return g
}

// over reports whether the episode that some party is in has ended, given only its
// parity. That is enough, as the gate was last raised in this episode or the one
// before, and the first to fail is this one or the next.
func (g *generation) over(parity uint64) bool {
	failsFrom := g.failsFrom.Load()
	return uint64(g.gate.word.Load()>>markBits)%2 == parity || failsFrom != never && failsFrom%2 == parity
}

func (g *generation) seat(party int) *seat {
	if uint(party) >= uint(len(g.seats)) {
		panic(g.outOfRange(party))
	}
	return &g.seats[party].V
}

//go:noinline
func (g *generation) outOfRange(party int) string {
	return fmt.Sprintf("lockkit: party %d is out of range for a barrier.%s of %d parties; want 0 to %d",
		party, g.barrier.name, len(g.seats), len(g.seats)-1)
}

// breakWith fails the first episode that lacks a party.
func (g *generation) breakWith(err error) { g.breakBy(never, err) }

// breakBy fails the first episode that lacks a party, or the given one if that is
// earlier.
func (g *generation) breakBy(episode uint64, err error) {
	g.guard.Lock()
	g.closeAndUnlock(episode, err)
}

// giveUp fails the episode unless all have arrived in it.
func (g *generation) giveUp(episode uint64) {
	g.guard.Lock()
	if g.err == nil && g.closeAbsentee(episode) {
		g.closeAndUnlock(episode, errGaveUp)
	} else {
		g.guard.Unlock()
	}
}

// closeAbsentee closes one seat that has not arrived in the episode, if it can.
// Closing them all straight away would break the next episode if this one is full.
func (g *generation) closeAbsentee(episode uint64) bool {
	if g.full >= episode {
		return false
	}
	for i := range g.seats {
		if g.seats[i].V.closeBefore(episode) {
			return true
		}
	}
	g.full = episode
	return false
}

func (g *generation) closeAndUnlock(episode uint64, err error) {
	if g.err == nil {
		g.err = err
		for i := range g.seats {
			episode = min(episode, g.seats[i].V.close()+1)
		}
	}
	if g.fails(episode) || episode == never {
		g.guard.Unlock()
		return
	}
	g.failsFrom.Store(episode)
	g.guard.Unlock()
	g.unparkAll()
	g.sleepers[episode%2].V.Broadcast()
	g.numbers.returned.Broadcast()
}

func (g *generation) fails(episode uint64) bool { return episode >= g.failsFrom.Load() }

func (g *generation) unparkAll() {
	for i := range g.seats {
		g.seats[i].V.parker.Unpark()
	}
}

// refuse gives up for a party that cannot arrive.
func (g *generation) refuse(ctx context.Context) error {
	g.breakWith(errGaveUp)
	return g.failure(ctx)
}

// failure returns the error for a party of a broken generation.
func (g *generation) failure(ctx context.Context) error {
	g.guard.Lock()
	err := g.err
	g.guard.Unlock()
	return withContext(ctx, err)
}

// act runs the action. Nobody can leave the episode before it returns, so if it
// never does, the episode can still fail for all.
func (g *generation) act(episode uint64) {
	callOr(g.barrier.action, func() { g.breakBy(episode, errAction) })
}
