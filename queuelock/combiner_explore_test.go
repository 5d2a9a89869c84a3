//go:build lockkit_explore

package queuelock

import (
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreCombiner(t *testing.T) {
	// A script has a letter for each section: it returns, or it panics.
	for _, c := range []explore.Case{
		{Name: "return", Scripts: []string{"rr", "rr", "r"}, Config: explore.Config{Preemptions: 2}},
		{Name: "panic", Scripts: []string{"pr", "rp", "p"}, Config: explore.Config{Preemptions: 2}},
		{Name: "one-core", Scripts: []string{"rr", "p", "r"}, Config: explore.Config{Preemptions: 2, Cores: 1}},
		{Name: "crowd", Scripts: []string{"rpr", "prr", "rrp", "ppr", "rrr"}, Config: explore.Config{Random: 1000}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			explore.Check(t, c.Config, func() {
				var combiner Combiner
				var inside atomics.Int32
				explore.Each(len(c.Scripts), func(i int) {
					for _, letter := range c.Scripts[i] {
						submit(&combiner, &inside, letter == 'p')
					}
				})
				explore.Assert(combiner.newest.Load() == nil, "held although everybody has left")
			})
		})
	}
}

func submit(c *Combiner, inside *atomics.Int32, panics bool) {
	runs := new(atomics.Int32)
	defer func() {
		v := recover()
		own, isOurs := v.(*atomics.Int32)
		if v != nil && !isOurs {
			panic(v)
		}
		explore.Assert(panics == (own == runs) && panics == isOurs, "a panic went to the wrong caller")
		explore.Assert(runs.Load() == 1, "Do ended without running its section exactly once")
	}()
	c.Do(func() {
		explore.Assert(inside.Add(1) == 1, "two holders at once")
		runs.Add(1)
		inside.Add(-1)
		if panics {
			panic(runs)
		}
	})
}
