//go:build lockkit_explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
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
	{Name: "reader-gives-up", Held: 'L', Scripts: []string{"xU", "cl"}, Config: explore.Config{Preemptions: 2}},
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
	// Or else a copy, which has no stripes to make up for it, would not be free.
	explore.Assert(w.count.Central() == 0, "an idle lock counts %d readers centrally", w.count.Central())
	explore.Assert(w.TryLock(), "TryLock fails although everybody has left")
}

// A reader may be anywhere on its way in or out as the mode goes round.
func TestExploreRWMutexSwitchesModeAtAnyStep(t *testing.T) {
	for name, other := range map[string]func(*rwWitness){
		"reader": func(w *rwWitness) { w.read(); w.read() },
		"writer": func(w *rwWitness) { w.write(); w.read() },
	} {
		t.Run(name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 2, Random: 500}, func() {
				w := &rwWitness{RWMutex: new(RWMutex)}
				explore.Parallel(func() { other(w) }, func() {
					w.RLock()
					w.count.Stripe(0)
					w.count.Review(0)
					w.RUnlock()
					w.read()
					w.write()
				})
				w.assertFree()
			})
		})
	}
}

// A reader that saw no stripes may leave by the central word long after they came.
func TestExploreRWMutexReadersLeaveByTheOtherDoor(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 500}, func() {
		w := rwWitness{RWMutex: new(RWMutex)}
		w.RLock()
		w.RLock()
		explore.Parallel(w.RUnlock, func() {
			stripe(w.RWMutex)
			w.RUnlock()
			w.read()
			w.read()
		})
		w.assertFree()
	})
}

func TestExploreRWMutexLosesItsStripesToAnother(t *testing.T) {
	for _, mode := range rwModes[1:3] {
		t.Run(mode.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 2, Random: 300, Tick: time.Second}, func() {
				w, thief := rwWitness{RWMutex: mode.build()}, rwWitness{RWMutex: new(RWMutex)}
				explore.Parallel(func() { w.read(); w.write() }, func() {
					thief.RLock()
					thief.count.StripeIn(w.count.Lease(), 1000)
					thief.RUnlock()
					thief.read()
					thief.write()
				})
				w.assertFree()
				thief.assertFree()
			})
		})
	}
}

func TestExploreRWMutexAdmitsBlockedReadersTogether(t *testing.T) {
	for _, mode := range rwModes[:2] {
		for name, tick := range map[string]time.Duration{"still": 0, "starving": 2 * time.Millisecond} {
			t.Run(mode.name+"-"+name, func(t *testing.T) {
				explore.Check(t, explore.Config{Random: 500, Tick: tick}, func() {
					w := rwWitness{RWMutex: mode.build()}
					var entered atomics.Int32
					read := func() {
						w.RLock()
						entered.Add(1)
						explore.Await(func() bool { return entered.Load() == 2 })
						w.RUnlock()
					}
					write := func() {
						w.Lock()
						explore.Assert(entered.Load() == 2, "a writer comes before the readers that the last one blocked")
						w.Unlock()
					}
					w.Lock()
					explore.Parallel(read, read, write, func() {
						for w.count.Sleepers() < 3 {
							rt.Yield()
						}
						w.Unlock()
						write()
					})
					w.assertFree()
				})
			})
		}
	}
}

// A reader is admitted and does not run, as if busy readers had all the processors.
func TestExploreRWMutexClosesWhileAnAdmittedReaderIsDelayed(t *testing.T) {
	for _, mode := range rwModes[:2] {
		t.Run(mode.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Random: 200, Tick: 200 * time.Microsecond, MaxSteps: 500_000}, func() {
				w := rwWitness{RWMutex: mode.build()}
				w.RLock() // stands for that reader
				w.count.Word.Held.Store(2)
				var closed atomics.Bool
				explore.Parallel(w.write, func() {
					explore.Await(w.count.Word.Stalled)
					for reads := 0; !closed.Load(); reads++ {
						explore.Assert(reads < 5000, "a waiting writer holds back nobody")
						w.read()
					}
				}, func() {
					explore.Await(func() bool { return !w.count.Open() })
					closed.Store(true)
					w.RUnlock()
				})
				w.assertFree()
			})
		})
	}
}

func TestExploreRWMutexStripesOnlyIfReadersCollide(t *testing.T) {
	for cores, want := range map[int]bool{1: false, 2: true} {
		striped := false
		explore.Search(explore.Config{Random: 500, Cores: cores}, func() { // all of them, also with -short
			w := rwWitness{RWMutex: new(RWMutex)}
			reads := func() { w.read(); w.read(); w.read() }
			explore.Parallel(reads, reads)
			striped = striped || w.count.Lease() != 0
		})
		if striped != want {
			t.Errorf("on %d cores some schedule stripes: %v", cores, striped)
		}
	}
}

func TestExploreRWMutexKeepsStripesWhileTheyPay(t *testing.T) {
	plenty := int(2 * (readsPerWrite + 2*readsPerStripe))
	for name, c := range map[string]struct {
		reads   int // for each write
		tick    time.Duration
		striped bool
	}{"many-reads": {plenty, 0, true}, "few-reads": {1, 0, false}, "long-after-colliding": {plenty, time.Second, false}} {
		t.Run(name, func(t *testing.T) {
			explore.Check(t, explore.Config{Random: 1, Tick: c.tick, MaxSteps: 500_000}, func() {
				w := rwWitness{RWMutex: stripedRWMutex()}
				for range 2 * initialWrites {
					for range c.reads {
						w.read()
					}
					w.write()
				}
				explore.Assert(w.count.Striped() == c.striped, "striped is %v", !c.striped)
				w.assertFree()
			})
		})
	}
}

// Whoever notices the extra RUnlock panics, but only one may put the count right.
func TestExploreRWMutexRepairsABadRUnlockOnce(t *testing.T) {
	for _, mode := range rwModes[:2] {
		t.Run(mode.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 1, Random: 300}, func() {
				m := mode.build()
				var panics atomics.Int32
				survive := func(f func()) {
					defer func() {
						switch r := recover().(type) {
						case nil:
						case string:
							explore.Atomically(func() { panics.Add(1) })
						default:
							panic(r)
						}
					}()
					f()
				}
				read := func() { m.RLock(); m.RUnlock() } //nolint:staticcheck // only the lock is under test
				write := func() { m.Lock(); m.Unlock() }  //nolint:staticcheck // likewise
				parts := []func(){read, write, m.RUnlock}
				explore.Each(len(parts), func(i int) { survive(parts[i]) })
				survive(write) // a striped lock has not noticed yet
				explore.Assert(panics.Load() == 1, "%d panics for one bad RUnlock", panics.Load())
				(&rwWitness{RWMutex: m}).assertFree()
			})
		})
	}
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
	for _, flavor := range []RWFlavor{"auto", "writer-pref", "fair", "queued", "phase-fair", "striped"} {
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

func TestExploreReadersBehindOneWriterMeet(t *testing.T) {
	meet := func(t *testing.T, build func() RWLocker) {
		explore.Check(t, explore.Config{Preemptions: 1, Random: 100}, func() {
			l := build()
			var inside atomics.Int32
			read := func() {
				l.RLock()
				inside.Add(1)
				explore.Await(func() bool { return inside.Load() == 2 })
				l.RUnlock()
			}
			l.Lock()
			explore.Parallel(read, read, l.Unlock)
		})
	}
	t.Run("auto-unfenced", func(t *testing.T) { meet(t, func() RWLocker { return unfencedRWMutex() }) })
	for _, flavor := range []RWFlavor{"auto", "reader-pref", "writer-pref", "fair", "queued", "phase-fair", "striped"} {
		t.Run(flavor.String(), func(t *testing.T) { meet(t, func() RWLocker { l, _ := flavor.New(); return l }) })
	}
}
