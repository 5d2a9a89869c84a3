//go:build !lockkit_explore

package queuelock

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/lockkit/lockkit/internal/race"
)

// A combinerScene lines sections up behind a holder, in a known order.
type combinerScene struct {
	Combiner
	callers sync.WaitGroup
	gate    chan struct{}
}

// newCombinerScene starts holder, and returns once that has called do. The section
// that do submits waits for play, and then runs last.
func newCombinerScene(holder func(do func(last func()))) *combinerScene {
	s := &combinerScene{gate: make(chan struct{})}
	s.callers.Go(func() {
		holder(func(last func()) {
			s.Do(func() {
				s.gate <- struct{}{}
				<-s.gate
				last()
			})
		})
	})
	<-s.gate
	return s
}

func plainHolder(do func(func())) { do(func() {}) }

// join starts caller, and returns once that is asleep in Do.
func (s *combinerScene) join(caller func()) {
	before := s.newest.Load()
	s.callers.Go(caller)
	for r := before; r == before || !r.answered.Asleep(); r = s.newest.Load() {
		runtime.Gosched()
	}
}

func (s *combinerScene) play(t *testing.T) {
	t.Helper()
	close(s.gate)
	s.callers.Wait()
	if s.newest.Load() != nil {
		t.Error("the Combiner is held although everybody has left")
	}
}

func goroutineName() string {
	header := make([]byte, 40)
	name, _, _ := strings.Cut(string(header[:runtime.Stack(header, false)]), " [")
	return name
}

func TestCombinerExcludesAndOrders(t *testing.T) {
	rounds := 2000
	if testing.Short() {
		rounds = 100
	}
	for _, procs := range []int{1, 4} {
		if runtime.GOARCH != "wasm" {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(procs))
		}
		var c Combiner
		var wg sync.WaitGroup
		total := 0
		for range 8 {
			wg.Go(func() {
				for i := range rounds {
					mine := i // plain on both sides of the section, for the race detector
					c.Do(func() {
						seen := total
						if mine++; mine%16 == 0 {
							runtime.Gosched()
						}
						total = seen + 1
					})
					if mine != i+1 {
						t.Errorf("Do returned after running its section %d times", mine-i)
					}
				}
			})
		}
		if wg.Wait(); total != 8*rounds {
			t.Errorf("%d of %d updates survive", total, 8*rounds)
		}
	}
}

func TestCombinerServesInOrderAndInStints(t *testing.T) {
	var runners []string
	s := newCombinerScene(func(do func(func())) { do(func() { runners = append(runners, goroutineName()) }) })
	for i := 1; i < 3*(maxStint+1); i++ {
		s.join(func() {
			s.Do(func() {
				if len(runners) != i {
					t.Errorf("section %d ran in place %d", i, len(runners))
				}
				runners = append(runners, goroutineName())
			})
		})
	}
	s.play(t)
	for i, runner := range runners {
		if first := slices.Index(runners, runner); first != i-i%(maxStint+1) {
			t.Fatalf("section %d ran on the goroutine that ran section %d; want stints of %d", i, first, maxStint+1)
		}
	}
}

// endingOf says how a goroutine got out of f.
func endingOf(f func(), ending *any) {
	*ending = "exited"
	defer func() {
		if v := recover(); v != nil {
			*ending = v
		}
	}()
	f()
	*ending = "returned"
}

func TestCombinerSectionsThatDoNotReturn(t *testing.T) {
	failure := errors.New("failure")
	sections := map[any]func(){"returned": func() {}, "exited": runtime.Goexit, failure: func() { panic(failure) }}
	for holders, holdersSection := range sections {
		for waiters, waitersSection := range sections {
			var got [4]any
			s := newCombinerScene(func(do func(func())) { endingOf(func() { do(holdersSection) }, &got[0]) })
			ran := 0
			for i, section := range []func(){func() { ran++ }, waitersSection, func() { ran++ }} {
				s.join(func() { endingOf(func() { s.Do(section) }, &got[i+1]) })
			}
			s.play(t)

			want := [4]any{holders, "returned", waiters, "returned"}
			// A Goexit takes along whoever runs it.
			if waiters == "exited" && holders == "returned" {
				want[0] = "exited"
			} else if waiters == "exited" {
				want[1] = "exited"
			}
			if got != want || ran != 2 {
				t.Errorf("the callers' endings are %v, want %v; %d of 2 bystanders' sections ran", got, want, ran)
			}
		}
	}
}

func TestCombinerDeliversANilPanic(t *testing.T) {
	t.Setenv("GODEBUG", "panicnil=1")
	s := newCombinerScene(plainHolder)
	recovered := false
	s.join(func() {
		var ending any
		endingOf(func() { s.Do(func() { panic(nil) }) }, &ending)
		recovered = ending != "returned"
	})
	if s.play(t); !recovered {
		t.Error("the caller saw no panic")
	}
}

func TestCombinerRejectsANilSection(t *testing.T) {
	var c Combiner
	var ending any
	if endingOf(func() { c.Do(nil) }, &ending); !strings.Contains(fmt.Sprint(ending), "queuelock.Combiner") {
		t.Errorf("Do(nil): %v", ending)
	}
	c.Do(func() {})
}

func TestCombinerServesAcrossBubbles(t *testing.T) {
	s := newCombinerScene(plainHolder)
	ran := 0
	count := func() { s.Do(func() { ran++ }) }
	s.join(func() { synctest.Test(t, func(*testing.T) { count() }) })
	s.join(count)
	if s.play(t); ran != 2 {
		t.Errorf("%d of 2 sections ran", ran)
	}
}

func TestCombinerDoesNotAllocate(t *testing.T) {
	if race.Enabled {
		t.Skip("pools drop items under the race detector")
	}
	var c Combiner
	nothing := func() {}
	if n := testing.AllocsPerRun(100, func() { c.Do(nothing) }); n != 0 {
		t.Errorf("an uncontended Do allocates %v times", n)
	}

	start, done := make(chan struct{}), make(chan struct{})
	defer close(start)
	go func() {
		for range start {
			c.Do(nothing)
			done <- struct{}{}
		}
	}()
	awaitSleeper := func() {
		start <- struct{}{}
		for !c.newest.Load().answered.Asleep() {
			runtime.Gosched()
		}
	}
	if n := testing.AllocsPerRun(100, func() { c.Do(awaitSleeper); <-done }); n != 0 {
		t.Errorf("a contended Do allocates %v times", n)
	}
}
