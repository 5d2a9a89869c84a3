//go:build explore

package adaptive

import (
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreRWMutex(t *testing.T) {
	explore.RWMutex(t, centralRWMutex, explore.Traits{})
}

var rwModeCases = []explore.Case{
	{Name: "pair", Scripts: []string{"ll", "LL"}, Config: explore.Config{Preemptions: 2}},
	{Name: "two-readers", Scripts: []string{"l", "l", "L"}, Config: explore.Config{Preemptions: 1}},
	{Name: "try", Scripts: []string{"t", "TT"}, Config: explore.Config{Preemptions: 3}},
	{Name: "writer-gives-up", Held: 'l', Scripts: []string{"xu", "CL"}, Config: explore.Config{Preemptions: 2}},
	{Name: "crowd", Held: 'l', Scripts: []string{"uLxl", "ClT", "lcL", "ctl", "lll"}, Config: explore.Config{Random: 300}},
}

func TestExploreRWMutexInEachMode(t *testing.T) {
	for _, mode := range rwModes {
		for _, c := range rwModeCases {
			t.Run(mode.name+"-"+c.Name, func(t *testing.T) { explore.Play(t, mode.build, explore.Traits{}, c) })
		}
	}
}

// An rwWitness checks exclusion on an RWMutex.
type rwWitness struct {
	*RWMutex
	inside atomics.Int32 // readers, or -1 for a writer
}

// become notes that the caller's share of inside goes from one value to another.
func (w *rwWitness) become(from, to int32) {
	explore.Atomically(func() {
		others := w.inside.Add(to-from) - to
		explore.Assert(to == 0 || others == 0 || to > 0 && others > 0, "two holders at once")
	})
}

func (w *rwWitness) read() {
	w.RLock()
	w.become(0, 1)
	w.become(1, 0)
	w.RUnlock()
}

func (w *rwWitness) write() {
	w.Lock()
	w.become(0, -1)
	w.become(-1, 0)
	w.Unlock()
}

func (w *rwWitness) assertFree() {
	n := w.readers.Census().Readers
	explore.Assert(n == 0 && w.TryLock(), "%d readers are counted although everybody has left", n)
}

// A reader may be anywhere on its way in or out as the mode goes round.
func TestExploreRWMutexSwitchesModeAtAnyStep(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 1000}, func() {
		w := rwWitness{RWMutex: new(RWMutex)}
		explore.Parallel(func() { w.read(); w.read() }, func() {
			w.line.Lock()
			if !w.readers.Striped() {
				w.stripe()
			}
			w.readers.Unfence()
			w.readers.Grow().credit = 0
			w.line.Unlock()
			w.write()
			w.write()
		})
		w.assertFree()
	})
}

func TestExploreRWMutexOutgrowsItsStripes(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 1, Random: 500, Cores: 1}, func() {
		w := rwWitness{RWMutex: unfencedRWMutex()}
		explore.SetCores(3)
		explore.Parallel(w.read, w.read, w.write)
		w.assertFree()
	})
}

func TestExploreRWMutexUpgradeAndDowngrade(t *testing.T) {
	for _, mode := range rwModes {
		t.Run(mode.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 2}, func() {
				w := rwWitness{RWMutex: mode.build()}
				// The caller counts as inside throughout, so a writer in between shows.
				upAndDown := func() {
					w.RLock()
					w.become(0, 1)
					if w.TryUpgrade() {
						w.become(1, -1)
						w.become(-1, 1)
						w.Downgrade()
					}
					w.become(1, 0)
					w.RUnlock()
				}
				explore.Parallel(upAndDown, func() { upAndDown(); w.write() })
				w.assertFree()
			})
		})
	}
}

// The first reader never leaves, so only the writer's going can let the second in.
func TestExploreReadersEnterWhenWriterGivesUp(t *testing.T) {
	for _, flavor := range []RWFlavor{"auto", "writer-pref", "fair", "queued", "striped"} {
		t.Run(flavor.String(), func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 1, Random: 300}, func() {
				l, _ := flavor.New()
				ctx, cancel := explore.Context()
				l.RLock()
				explore.Parallel(func() { explore.Assert(l.LockContext(ctx) != nil, "two holders at once") }, l.RLock, cancel)
			})
		})
	}
}
