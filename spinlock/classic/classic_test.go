//go:build !lockkit_explore

package classic_test

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/spinlock/classic"
)

// count has every party add rounds to a plain counter, and returns it.
func count(l lock, rounds int, inside func(round int)) (total int) {
	var wg sync.WaitGroup
	for i := range l.Parties() {
		party := l.Party(i)
		wg.Go(func() {
			for round := range rounds {
				party.Lock()
				seen := total
				inside(round)
				total = seen + 1
				party.Unlock()
			}
		})
	}
	wg.Wait()
	return total
}

func TestExclusion(t *testing.T) {
	rounds := 200
	if testing.Short() {
		rounds = 20
	}
	yieldAtTimes := func(round int) {
		if round%4 == 0 {
			runtime.Gosched()
		}
	}
	for _, kind := range kinds {
		for _, procs := range []int{1, 2} {
			t.Run(fmt.Sprintf("%s/procs=%d", kind.name, procs), func(t *testing.T) {
				if runtime.GOARCH != "wasm" {
					defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(procs))
				}
				for _, parties := range []int{1, 2, 3, 4, 7} {
					l := kind.build(parties)
					if got, want := count(l, rounds, yieldAtTimes), rounds*l.Parties(); got != want {
						t.Errorf("with %d parties, %d of %d updates survive", l.Parties(), got, want)
					}
				}
			})
		}
	}
}

// On js/wasm, I/O completes only while no goroutine runs.
func TestHolderMayDoIO(t *testing.T) {
	if got := count(classic.NewBakery(4), 1, func(int) { _, _ = os.Stat(".") }); got != 4 {
		t.Errorf("%d of 4 updates survive", got)
	}
}

func TestLastOfTheMostParties(t *testing.T) {
	for _, kind := range kinds {
		l := kind.build(kind.most)
		if l.Parties() != kind.most {
			t.Errorf("%s has %d parties, want %d", kind.name, l.Parties(), kind.most)
		}
		l.Party(kind.most - 1).Lock()
		var wg sync.WaitGroup
		wg.Go(l.Party(kind.most - 1).Unlock) // from another goroutine
		wg.Wait()
	}
}

func TestNoAllocation(t *testing.T) {
	for _, kind := range kinds {
		l := kind.build(4)
		use := func() {
			l.Party(1).Lock()
			defer l.Party(1).Unlock()
		}
		if n := testing.AllocsPerRun(10, use); n != 0 {
			t.Errorf("%s allocates %v times", kind.name, n)
		}
	}
}

func wantPanic(t *testing.T, f func(), format string, args ...any) {
	t.Helper()
	defer func() {
		t.Helper()
		got, want := fmt.Sprint(recover()), fmt.Sprintf(format, args...)
		if !strings.HasPrefix(got, "lockkit: ") || !strings.Contains(got, want) {
			t.Errorf("the panic is %q, want %q", got, want)
		}
	}()
	f()
}

func TestMisuse(t *testing.T) {
	wantPanic(t, func() { new(classic.Bakery).Party(0) }, "New function")
	for _, kind := range kinds {
		if kind.most == classic.MaxParties {
			for _, n := range []int{-1, 0, classic.MaxParties + 1} {
				wantPanic(t, func() { kind.build(n) }, "New%s with %d parties", kind.name, n)
			}
		}
		l := kind.build(2)
		for _, i := range []int{-1, 2} {
			wantPanic(t, func() { l.Party(i) }, "%s has no party %d", kind.name, i)
		}
		wantPanic(t, l.Party(0).Unlock, "Unlock of classic.%s by party 0", kind.name)
		l.Party(0).Lock()
		wantPanic(t, l.Party(1).Unlock, "Unlock of classic.%s by party 1", kind.name)
		wantPanic(t, l.Party(0).Lock, "Lock of classic.%s by party 0", kind.name)
		l.Party(0).Unlock()
		wantPanic(t, l.Party(0).Unlock, "Unlock of classic.%s by party 0", kind.name)
		if got := count(l, 10, func(int) { runtime.Gosched() }); got != 20 {
			t.Errorf("after misuse of %s, %d of 20 updates survive", kind.name, got)
		}
	}
}

// BenchmarkUncontended shows how each lock's cost grows with idle parties.
func BenchmarkUncontended(b *testing.B) {
	run := func(name string, l sync.Locker) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				l.Lock()
				l.Unlock() //nolint:staticcheck // the pair is what is timed
			}
		})
	}
	run("lock=sync", new(sync.Mutex))
	for _, kind := range kinds {
		for _, parties := range []int{2, 8, 64} {
			if parties <= kind.most {
				run(fmt.Sprintf("lock=%s/parties=%d", kind.name, parties), kind.build(parties).Party(0))
			}
		}
	}
}

func BenchmarkTwoParties(b *testing.B) {
	for _, kind := range kinds {
		b.Run("lock="+kind.name, func(b *testing.B) { count(kind.build(2), b.N/2, func(int) {}) })
	}
}
