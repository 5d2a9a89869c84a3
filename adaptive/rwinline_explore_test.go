//go:build explore

package adaptive

import (
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// watch is a read that is sampled, and so watches the gate for other readers.
func (w *rwWitness) watch() {
	w.RLock()
	w.become(0, 1)
	w.tuneAfterRead(readers.Overlapped)
	w.become(1, 0)
	w.RUnlock()
}

func (w *rwWitness) tryRead() {
	explore.OnWait(func() { explore.Assert(false, "TryRLock waits") })
	explore.Assert(w.TryRLock(), "TryRLock fails with no writer about")
	explore.OnWait(nil)
	w.RUnlock()
}

// A reader may see the gate watched, and get round to clearing it at any later time.
func TestExploreRWMutexWatchedGate(t *testing.T) {
	t.Run("writer", func(t *testing.T) {
		explore.Check(t, explore.Config{Preemptions: 2, Random: 300}, func() {
			w := rwWitness{RWMutex: new(RWMutex)}
			explore.Parallel(func() { w.watch(); w.write() }, func() { w.read(); w.read() })
			w.assertFree()
		})
	})
	t.Run("writer-stays", func(t *testing.T) {
		explore.Check(t, explore.Config{Preemptions: 2}, func() {
			w := rwWitness{RWMutex: new(RWMutex)}
			explore.Parallel(func() { w.watch(); w.Lock(); w.become(0, -1) }, func() {
				if w.TryRLock() {
					w.become(0, 1)
					w.become(1, 0)
					w.RUnlock()
				}
			})
		})
	})
	t.Run("try", func(t *testing.T) {
		explore.Check(t, explore.Config{Preemptions: 2}, func() {
			w := rwWitness{RWMutex: new(RWMutex)}
			explore.Parallel(w.watch, func() { w.tryRead(); w.tryRead() })
			w.assertFree()
		})
	})
	t.Run("a-stalled-watcher-stops-no-reader", func(t *testing.T) {
		explore.Check(t, explore.Config{Preemptions: 1, Freeze: true}, func() {
			w := rwWitness{RWMutex: new(RWMutex)}
			explore.Parallel(w.watch, w.read)
		})
	})
}

func TestExploreRWMutexStripesOnlyIfAReaderComes(t *testing.T) {
	for _, comes := range []bool{false, true} {
		striped := false
		explore.Check(t, explore.Config{Preemptions: 2}, func() {
			w := rwWitness{RWMutex: new(RWMutex)}
			if comes {
				explore.Parallel(w.watch, w.read)
			} else {
				w.RLock()
				explore.Parallel(w.watch, w.RUnlock)
			}
			striped = striped || w.readers.Striped()
			w.assertFree()
		})
		if striped != comes {
			t.Errorf("a reader comes: %v; some schedule stripes: %v", comes, striped)
		}
	}
}

// Nobody can come while it watches, and a single stripe would be kept for good.
func TestExploreRWMutexStaysCentralOnOneCore(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Cores: 1}, func() {
		w := rwWitness{RWMutex: new(RWMutex)}
		read := func() {
			explore.OnWait(func() { explore.Assert(false, "a reader spins on the only core") })
			w.read()
			w.tryRead()
		}
		explore.Parallel(read, read)
		explore.Assert(!w.readers.Striped(), "striped on one core")
	})
}

// Whoever notices the extra RUnlock panics, but only one may put the count right.
func TestExploreRWMutexRepairsABadRUnlockOnce(t *testing.T) {
	for name, others := range map[string]func(*RWMutex) []func(){
		"reader-and-writer": func(m *RWMutex) []func() {
			return []func(){func() { m.RLock(); m.RUnlock() }, func() { m.Lock(); m.Unlock() }} //nolint:staticcheck // only the lock is under test
		},
		"striping": func(m *RWMutex) []func() {
			return []func(){func() { m.considerStriping(readers.Collided); m.Lock(); m.Unlock() }} //nolint:staticcheck // likewise
		},
	} {
		t.Run(name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: 2}, func() {
				w := rwWitness{RWMutex: new(RWMutex)}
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
				parts := append(others(w.RWMutex), w.RUnlock)
				explore.Each(len(parts), func(i int) { survive(parts[i]) })
				survive(w.write) // a striped lock has not noticed yet
				explore.Assert(panics.Load() == 1, "%d panics for one bad RUnlock", panics.Load())
				w.assertFree()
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
	for _, flavor := range []RWFlavor{"auto", "reader-pref", "writer-pref", "fair", "queued", "striped"} {
		t.Run(flavor.String(), func(t *testing.T) { meet(t, func() RWLocker { l, _ := flavor.New(); return l }) })
	}
}
