//go:build lockkit_explore

package explore_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// outcomes returns every result that body reaches, in order.
func outcomes(t *testing.T, cfg explore.Config, body func() string) []string {
	t.Helper()
	seen := map[string]bool{}
	if f, _ := explore.Search(cfg, func() { seen[body()] = true }); f != nil {
		t.Fatal(f.Message)
	}
	return slices.Sorted(maps.Keys(seen))
}

func TestExploreReachesEveryInterleaving(t *testing.T) {
	// Three goroutines of two steps have 6!/(2!2!2!) orders, and 3 preemptions reach all.
	for preemptions, want := range map[int]int{1: 24, 2: 60, 3: 90} {
		got := outcomes(t, explore.Config{Preemptions: preemptions}, func() string {
			var clock atomics.Int32
			var order [6]int
			explore.Each(3, func(g int) {
				order[clock.Add(1)-1] = g
				order[clock.Add(1)-1] = g
			})
			return fmt.Sprint(order)
		})
		if len(got) != want {
			t.Errorf("%d preemptions reach %d orders, want %d", preemptions, len(got), want)
		}
	}
}

// Random schedules skip nothing, so they check what the search skips.
func TestExploreSkipsNoOutcome(t *testing.T) {
	body := func() string {
		var words [2]atomics.Uint32
		var seen [3]uint32
		explore.Each(3, func(g int) {
			fence.StoreRelease(&words[g%2], words[(g+1)%2].Load()+uint32(g)+1)
			seen[g] = words[(g+1)%2].Load()
		})
		return fmt.Sprint(seen, words[0].Load(), words[1].Load())
	}
	searched := outcomes(t, explore.Config{Preemptions: 6}, body)
	for _, outcome := range outcomes(t, explore.Config{Random: 10_000}, body) {
		if !slices.Contains(searched, outcome) {
			t.Errorf("the search misses %s", outcome)
		}
	}
}

func TestExploreStoreBuffer(t *testing.T) {
	for _, c := range []struct {
		name     string
		between  func()
		bothMiss bool
	}{{"no handshake", func() {}, true}, {"handshake", fence.Handshake, false}} {
		got := outcomes(t, explore.Config{Preemptions: 3}, func() string {
			var frequent, rare atomics.Uint32
			var a, b uint32
			explore.Parallel(
				func() { fence.StoreRelease(&frequent, 1); a = rare.Load() },
				func() { rare.Store(1); c.between(); b = frequent.Load() })
			return fmt.Sprint(a, b)
		})
		if slices.Contains(got, "0 0") != c.bothMiss {
			t.Errorf("%s: outcomes %q", c.name, got)
		}
	}
}

func TestExploreVerdicts(t *testing.T) {
	spinLock := func() {
		var held atomics.Bool
		explore.Each(2, func(int) {
			for held.Swap(true) {
				rt.Yield()
			}
			held.Store(false)
		})
	}
	for _, c := range []struct {
		name, want string
		freeze     bool
		body       func()
	}{
		{"a fair spin ends", "", false, spinLock},
		{"a frozen holder blocks", "livelock", true, spinLock},
		{"sleep for ever", "deadlock", false, func() { explore.Await(func() bool { return false }) }},
		{"panic", "g1 panicked: boom", false, func() { explore.Parallel(func() { panic("boom") }) }},
	} {
		f, _ := explore.Search(explore.Config{Preemptions: 2, Freeze: c.freeze, MaxSteps: 200}, c.body)
		if f == nil && c.want != "" || f != nil && (c.want == "" || !strings.Contains(f.Message, c.want)) {
			t.Errorf("%s: got %+v, want %q", c.name, f, c.want)
		}
	}
}

func TestExploreSeedReplaysFailure(t *testing.T) {
	lostUpdate := func() {
		var n atomics.Int32
		explore.Each(2, func(int) { n.Store(n.Load() + 1) })
		explore.Assert(n.Load() == 2, "lost an update")
	}
	for _, cfg := range []explore.Config{{Preemptions: 1}, {Random: 100}} {
		found, _ := explore.Search(cfg, lostUpdate)
		if found == nil {
			t.Fatalf("%+v finds nothing", cfg)
		}
		again, err := explore.Replay(cfg, found.Seed, lostUpdate)
		if err != nil || again == nil || len(again.Trace) != 5 || !slices.Equal(again.Trace, found.Trace) {
			t.Errorf("seed %s replays as %+v, %v; want %+v", found.Seed, again, err, found)
		}
	}
	if _, err := explore.Replay(explore.Config{}, "nonsense", lostUpdate); err == nil {
		t.Error("a malformed seed is accepted")
	}
}

func TestExploreCountsTransfers(t *testing.T) {
	// Two cores in different nodes write one word in turn. The first write finds it cached.
	cost := explore.Measure(explore.Machine{Nodes: 2, CoresPerNode: 1}, func() func(int) {
		word := new(atomics.Int32)
		return func(core int) {
			explore.Work(time.Duration(core) * time.Millisecond)
			for range 5 {
				word.Add(1)
				explore.Work(2 * time.Millisecond)
			}
		}
	})
	if cost.Writes != 10 || cost.Remote != 9 || cost.RemoteWrites != 9 || cost.CrossNode != 9 {
		t.Errorf("got %+v, want 10 writes of which 9 cross nodes", cost)
	}
}
