//go:build lockkit_explore

package rcu

import (
	"context"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// A world is a resource that readers use while writers replace it and close the old one.
type world struct {
	Domain
	current atomics.Pointer[resource]
	open    atomics.Int32
}

type resource struct{ closed atomics.Bool }

func newWorld() *world {
	w := new(world)
	w.census.grow(0)
	w.replace()
	return w
}

func (w *world) read() {
	s := w.Enter()
	explore.Assert(!w.current.Load().closed.Load(), "a reader uses a closed resource")
	s.Exit()
}

func (w *world) replace() (closeOld func()) {
	w.open.Add(1)
	old := w.current.Swap(new(resource))
	return func() {
		explore.Assert(!old.closed.Swap(true), "closed twice")
		w.open.Add(-1)
	}
}

func (w *world) reloadContext(ctx context.Context) {
	if closeOld := w.replace(); w.Synchronize(ctx) == nil {
		closeOld()
	}
}

func (w *world) reload() { w.reloadContext(context.Background()) }

func (w *world) reloadLater() {
	explore.Assert(w.Defer(context.Background(), w.replace()) == nil, "Defer failed")
}

func (w *world) flush() { explore.Assert(w.Flush(context.Background()) == nil, "Flush failed") }

func inTurn(fs ...func()) func() {
	return func() {
		for _, f := range fs {
			f()
		}
	}
}

func TestExploreDomain(t *testing.T) {
	for _, c := range []struct {
		name        string
		preemptions int
		run         func(w *world)
	}{
		{"two-periods", 3, func(w *world) { explore.Parallel(inTurn(w.read, w.read), inTurn(w.reload, w.reload)) }},
		{"two-readers", 2, func(w *world) { explore.Parallel(w.read, w.read, w.reload) }},
		{"two-writers", 2, func(w *world) { explore.Parallel(w.read, w.reload, w.reload) }},
		{"nested", 3, func(w *world) {
			explore.Parallel(w.reload, func() {
				outer := w.Enter()
				r := w.current.Load()
				w.read()
				explore.Assert(!r.closed.Load(), "a reader uses a closed resource")
				outer.Exit()
			})
		}},
		{"more-processors", 2, func(w *world) {
			explore.Parallel(w.reload, w.read, inTurn(func() { explore.SetCores(3) }, w.read))
		}},
		{"give-up", 2, func(w *world) {
			ctx, cancel := explore.Context()
			explore.Parallel(w.read, cancel, inTurn(func() { w.reloadContext(ctx) }, w.reload))
		}},
		{"full-backlog", 2, func(w *world) {
			w.MaxDeferred = 1
			explore.Parallel(w.read, inTurn(w.reloadLater, w.reloadLater), w.reloadLater)
			w.flush()
			explore.Assert(w.open.Load() == 1, "a callback was lost")
		}},
		{"flush", 2, func(w *world) {
			s := w.Enter()
			w.reloadLater()
			flushed := inTurn(w.flush, func() { explore.Assert(w.open.Load() == 1, "Flush returned early") })
			explore.Parallel(s.Exit, flushed, flushed)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: c.preemptions, Random: 200}, func() { c.run(newWorld()) })
		})
	}
}

// A reader finishes wherever a writer or another reader stops for good.
func TestExploreReadersNeverWait(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 1, Freeze: true, Cores: 3}, func() {
		w := newWorld()
		explore.Parallel(w.read, w.read, func() { w.TryDefer(w.replace()) })
	})
}

func TestExploreValue(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 1}, func() {
		var v Value[int]
		var swapped int
		add := func() { v.Update(func(n int) int { return n + 1 }) }
		explore.Parallel(add, add, func() { swapped = v.Swap(10) })
		explore.Assert(swapped+v.Load() == 12, "an update was lost")
	})
}

func TestExploreSectionsWriteNoSharedLine(t *testing.T) {
	remote := func(sections int) int {
		return explore.Measure(explore.Machine{Nodes: 2, CoresPerNode: 8}, func() func(int) {
			w := newWorld()
			return func(int) {
				for range sections {
					w.read()
				}
			}
		}).Remote
	}
	if few, many := remote(2), remote(50); many != few {
		t.Fatalf("%d remote references in 2 sections on each core, but %d in 50", few, many)
	}
}
