//go:build !lockkit_explore

package torture

import (
	"context"
	"errors"

	"github.com/lockkit/lockkit/barrier"
)

// A march is one or two phasers that the same workers go through, a phase a step,
// and the plain data that they alone order.
type march struct {
	phasers []*barrier.Phaser
	members [][]*barrier.Member // by worker, then phaser
	modes   []barrier.Mode      // by worker
	ready   [][]bool            // by worker, then phase: it has arrived or left
	actions [][]bool            // by phaser, then phase; nil without an action
}

func exercisePhaser(b *bout) {
	m := new(march)
	for i := range 1 + int(b.seed>>8%2) {
		m.addPhaser(b, b.seed>>(9+i)%2 == 0)
	}
	modes := []barrier.Mode{barrier.SignalWait, barrier.SignalWait, barrier.SignalOnly, barrier.WaitOnly}
	if b.seed>>12%4 == 0 { // nobody holds the signalers back, so actions queue up
		modes[0], modes[1] = barrier.SignalOnly, barrier.WaitOnly
	}
	for id := range b.workers {
		mode := modes[b.seed>>(16+2*(id%24))%4]
		if id == 0 {
			mode = modes[0]
		}
		var members []*barrier.Member
		for _, p := range m.phasers {
			members = append(members, p.Join(mode))
		}
		m.members, m.modes, m.ready = append(m.members, members), append(m.modes, mode), append(m.ready, make([]bool, b.steps))
	}

	unruly := b.seed%2 == 0
	b.run(func(w *worker) bool { return m.step(w, unruly) })

	for i, p := range m.phasers {
		b.check(unruly || p.Phase() == uint64(b.steps), "%d of %d phases ended", p.Phase(), b.steps)
		for _, members := range m.members {
			members[i].Leave()
		}
		b.check(p.Members() == 0, "%d members after all have left", p.Members())
	}
}

func (m *march) addPhaser(b *bout, withAction bool) {
	var (
		acted  []bool
		action func(uint64)
	)
	if withAction {
		acted = make([]bool, b.steps)
		action = func(phase uint64) {
			b.check(!acted[phase] && (phase == 0 || acted[phase-1]), "action %d ran out of turn", phase)
			for id := range b.workers {
				b.check(m.passed(id, phase), "action %d ran without worker %d", phase, id)
			}
			acted[phase] = true
		}
	}
	m.phasers, m.actions = append(m.phasers, barrier.NewPhaser(action)), append(m.actions, acted)
}

// passed reports whether the phase may end as far as that worker is concerned.
func (m *march) passed(id int, phase uint64) bool {
	return m.modes[id] == barrier.WaitOnly || m.ready[id][phase]
}

// step takes w through one phase, and reports whether it is still a member.
func (m *march) step(w *worker, unruly bool) bool {
	members, mode := m.members[w.id], m.modes[w.id]
	phase := members[0].Phase()
	if unruly && w.IntN(w.workers*w.steps/4+1) == 0 {
		if w.IntN(4) == 0 {
			m.phasers[w.IntN(len(m.phasers))].Break(errBrokenOnPurpose)
		}
		m.leave(w, phase)
		return false
	}
	i := w.IntN(len(members))
	switch w.IntN(16) {
	case 0:
		m.phasers[i].Join(barrier.WaitOnly).Leave()
	case 1:
		if mode == barrier.SignalWait {
			successor := m.phasers[i].Join(mode)
			w.check(successor.Phase() == phase, "joined in phase %d, which a signaler in phase %d holds up", successor.Phase(), phase)
			members[i].Leave()
			members[i] = successor
		}
	}

	m.ready[w.id][phase] = true
	if mode != barrier.WaitOnly && w.IntN(4) == 0 {
		members[i].Arrive()
		w.pause()
	}
	if err := w.waitAll(members[i], members); err != nil {
		w.check(unruly && (errors.Is(err, errBrokenOnPurpose) || errors.Is(err, barrier.ErrNoSignalers)), "WaitAll returned %v", err)
		m.leave(w, phase+1)
		return false
	}
	if mode != barrier.SignalOnly {
		w.check(m.passed(w.IntN(w.workers), phase), "left phase %d before all had arrived", phase)
		w.check(m.actions[i] == nil || m.actions[i][phase], "left phase %d before its action", phase)
	}
	return true
}

// waitAll waits for the members, with first in front, and perhaps gives up once.
func (w *worker) waitAll(first *barrier.Member, members []*barrier.Member) (err error) {
	if first != members[0] {
		members = []*barrier.Member{first, members[0]}
	}
	if w.IntN(4) == 0 {
		gaveUp := false
		w.withContext(func(ctx context.Context) {
			err = barrier.WaitAll(ctx, members...)
			gaveUp = err != nil && errors.Is(err, ctx.Err())
		})
		if !gaveUp {
			return err
		}
	}
	return barrier.WaitAll(context.Background(), members...)
}

// leave takes w out of the given phase and all later ones.
func (m *march) leave(w *worker, phase uint64) {
	for i := int(phase); i < w.steps; i++ {
		m.ready[w.id][i] = true
	}
	for _, member := range m.members[w.id] {
		member.Leave()
	}
}
