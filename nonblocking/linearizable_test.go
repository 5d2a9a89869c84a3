//go:build !lockkit_explore

package nonblocking

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// inLastStep matters only under the explorer.
func inLastStep(f func()) { f() }

// scaled returns n, or a tenth of it with -short.
func scaled(n int) int {
	if testing.Short() {
		return n / 10
	}
	return n
}

// together runs f for each party at once.
func together(parties int, f func(party int)) {
	var wg sync.WaitGroup
	var ready atomic.Int32
	for party := range parties {
		wg.Go(func() {
			for ready.Add(1); int(ready.Load()) < parties; {
				runtime.Gosched()
			}
			f(party)
		})
	}
	wg.Wait()
}

func TestLinearizable(t *testing.T) {
	const callsEach = 6
	for _, s := range subjects {
		t.Run(s.name, func(t *testing.T) {
			for seed := range uint64(scaled(200)) {
				parties := cmp.Or(s.parties, 1+int(seed%7))
				r := newRecorder(s, parties, runtime.Gosched)
				together(parties, func(party int) {
					random := rand.New(rand.NewPCG(seed, uint64(party)))
					for i := range callsEach {
						r.do(call{party, random.IntN(5) < 3, string(rune('A' + party*callsEach + i))})
						if random.IntN(2) == 0 {
							runtime.Gosched()
						}
					}
				})
				if !r.linearizable() {
					t.Fatalf("seed %d is not linearizable:%v", seed, r)
				}
			}
		})
	}
}

func TestRecorderRejectsTheWrongOrder(t *testing.T) {
	s := subjectNamed("Stack")
	s.spec = queueSpec
	r := newRecorder(s, 1, nil)
	for _, c := range []call{{0, true, "A"}, {0, true, "B"}, {0, false, "C"}} {
		r.do(c)
	}
	if r.linearizable() {
		t.Errorf("a stack passed for a queue:%v", r)
	}
}
