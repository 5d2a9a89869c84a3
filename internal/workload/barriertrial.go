package workload

import (
	"cmp"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// In one episode of rollCallEvery, each party checks that another had arrived.
// That moves cache lines, which in every episode would cost as much as the barrier.
const rollCallEvery = 32

// A team is the parties of one round.
type team struct {
	Cell
	barrier Meeting
	members []padded[member]
	last    padded[atomic.Int64] // the final episode, once party 0 has picked it
}

type member struct {
	reached atomic.Int64 // the number of roll calls that it has come to
	result  uint64
	err     error
}

func newTeam(c Cell, b Meeting) *team {
	t := &team{Cell: c, barrier: b, members: make([]padded[member], c.N)}
	t.last.v.Store(math.MaxInt64)
	return t
}

// BarrierTrial sets up c on b.
func BarrierTrial(c Cell, b Meeting) *trial.Trial {
	t := newTeam(c, b)
	return &trial.Trial{Workers: c.N, Lockstep: true, Work: t.attend, Check: t.check}
}

// attend is one party's round. Party 0 announces the last episode before it
// arrives there, so that all stop after the same one.
func (t *team) attend(w *trial.Worker) {
	me := &t.members[w.ID].v
	batch := t.batch()
	for untilClock := batch; w.Ops <= t.last.v.Load(); w.Ops++ {
		me.result = Work(me.result, t.out)
		if untilClock--; w.ID == 0 && (untilClock == 0 || w.Stop.Load()) {
			if untilClock = batch; w.Over() {
				t.last.v.Store(w.Ops)
			}
		}
		rollCall := w.Ops%rollCallEvery == 0
		if rollCall {
			me.reached.Add(1)
		}
		if err := t.wait(w); err != nil {
			me.err = err
			return
		}
		if rollCall {
			me.err = cmp.Or(me.err, t.callRoll(w.ID, w.Ops))
		}
	}
}

func (t *team) wait(w *trial.Worker) error {
	if w.Waits == nil {
		return t.barrier.Wait(w.ID)
	}
	start := rt.Now()
	err := t.barrier.Wait(w.ID)
	w.Waits.Add(rt.Now() - start)
	return err
}

// callRoll looks at a different party each time.
func (t *team) callRoll(party int, episode int64) error {
	calls := episode/rollCallEvery + 1
	other := (int64(party) + calls) % int64(t.N)
	if t.members[other].v.reached.Load() != calls {
		return fmt.Errorf("party %d left episode %d out of step with party %d", party, episode, other)
	}
	return nil
}

func (t *team) check(episodes int64) error {
	for party := range t.members {
		m := &t.members[party].v
		if m.err != nil {
			return m.err
		}
		if m.result != afterWork(uint64(episodes)*uint64(t.out)) {
			return fmt.Errorf("party %d did not do the work of %d episodes", party, episodes)
		}
	}
	return nil
}

// ForkJoinTrial does without a barrier: it starts new goroutines for each episode.
func ForkJoinTrial(c Cell) (*trial.Trial, error) {
	t := newTeam(c, nil)
	joined := NewAlone[sync.WaitGroup]()
	parts := make([]func(), c.N) // made once, so that an episode allocates nothing
	for party := range parts {
		m := &t.members[party].v
		parts[party] = func() {
			m.result = Work(m.result, t.out)
			joined.Done()
		}
	}
	return &trial.Trial{Workers: 1, Check: t.check, Work: func(w *trial.Worker) {
		batch := c.batch()
		w.Repeat(func() (episodes int) {
			for more := true; more; more = episodes < batch && !w.Stop.Load() {
				joined.Add(len(parts))
				for _, part := range parts {
					go part()
				}
				joined.Wait()
				episodes++
			}
			return episodes
		})
	}}, nil
}
