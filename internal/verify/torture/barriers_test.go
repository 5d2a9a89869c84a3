//go:build !lockkit_explore

package torture

import (
	"context"
	"errors"
	"slices"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/barrier"
)

var errBrokenOnPurpose = errors.New("broken on purpose")

func barrierSubjects() (subjects []subject) {
	for _, info := range adaptive.BarrierFlavors() {
		subjects = append(subjects, subject{"barrier " + info.Name, func() exercise { return exerciseBarrier(info.Name) }})
	}
	return append(subjects, subject{"barrier.Phaser", func() exercise { return exercisePhaser }})
}

// A meeting is a barrier and the plain data that it alone orders.
type meeting struct {
	barrier.Barrier
	bout     *bout
	arrivals []int // by party
	passes   []int
	actions  int
}

func (m *meeting) act() {
	m.actions++
	m.bout.check(slices.Min(m.arrivals) == m.actions && slices.Max(m.arrivals) == m.actions, "action %d ran before all had arrived for it", m.actions)
}

func exerciseBarrier(flavor string) exercise {
	byParties := map[int]*meeting{}
	return func(b *bout) {
		m := byParties[b.workers]
		if m == nil {
			m = new(meeting)
			m.Barrier = must(adaptive.NewBarrier(flavor, b.workers, barrier.WithAction(m.act)))
			byParties[b.workers] = m
		}
		m.bout, m.arrivals, m.passes, m.actions = b, make([]int, b.workers), make([]int, b.workers), 0
		unruly := b.seed%2 == 0
		b.run(func(w *worker) bool { return m.attend(w, unruly && w.IntN(b.workers*b.steps/4+1) == 0) })

		least, most := slices.Min(m.passes), slices.Max(m.passes)
		b.check(least == m.actions && most == m.actions, "%d actions, but parties passed from %d to %d times", m.actions, least, most)
		b.check(unruly || least == b.steps, "broke by itself after %d episodes", least)
		if unruly {
			m.Reset()
		}
	}
}

// attend takes w through one episode, and reports whether it ended well.
func (m *meeting) attend(w *worker, makeTrouble bool) bool {
	m.arrivals[w.id]++
	var err error
	fuzzy, isFuzzy := m.Barrier.(barrier.Fuzzy)
	switch {
	case makeTrouble && w.IntN(4) == 0:
		m.Break(errBrokenOnPurpose)
		err = m.Wait(w.id)
		w.check(err != nil, "Wait passed a broken barrier")
	case makeTrouble:
		w.withContext(func(ctx context.Context) { err = m.WaitContext(ctx, w.id) })
	case isFuzzy && w.IntN(4) == 0:
		arrival := fuzzy.Arrive(w.id)
		w.pause()
		err = fuzzy.Depart(arrival)
	case w.IntN(4) == 0:
		err = m.WaitContext(w.t.Context(), w.id)
	default:
		err = m.Wait(w.id)
	}
	if err != nil {
		w.check(errors.Is(err, barrier.ErrBroken), "Wait returned %v", err)
		return false
	}
	m.passes[w.id]++
	w.check(m.actions == m.passes[w.id], "left episode %d after %d actions", m.passes[w.id], m.actions)
	return true
}
