//go:build lockkit_explore

package explore

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/lockkit/lockkit/internal/verify/sim"
)

// exhaustive is a depth-first search with a bound on preemptions, after Musuvathi
// and Qadeer's CHESS. Each execution repeats a prefix of the last, takes the next
// option there, and stops at a state that has been searched with as much budget.
type exhaustive struct {
	bound    int
	path     []decision
	depth    int
	spent    int
	searched map[uint64]int8 // the largest budget that each state was reached with
}

type decision struct {
	taken, affordable, offered int
}

func newExhaustive(bound int) *exhaustive {
	return &exhaustive{bound: bound, searched: map[uint64]int8{}}
}

func (e *exhaustive) Choose(c sim.Choice) int {
	if e.depth == len(e.path) {
		budget := int8(e.bound - e.spent)
		if c.State != 0 && (budget > 0 || c.Free > 1) { // elsewhere a look-up costs more than it saves
			if best, ok := e.searched[c.State]; ok && best >= budget {
				return sim.Abandon
			}
			e.searched[c.State] = budget
		}
		d := decision{affordable: c.Options, offered: c.Options}
		if budget == 0 {
			d.affordable = c.Free
		}
		e.path = append(e.path, d)
	}
	d := e.path[e.depth]
	if d.offered != c.Options {
		panic("explore: the case did not repeat itself under the same schedule")
	}
	if e.depth++; d.taken >= c.Free {
		e.spent++
	}
	return d.taken
}

// advance prepares the next execution, and reports whether there is one.
func (e *exhaustive) advance() bool {
	e.depth, e.spent = 0, 0
	for ; len(e.path) > 0; e.path = e.path[:len(e.path)-1] {
		if d := &e.path[len(e.path)-1]; d.taken+1 < d.affordable {
			d.taken++
			return true
		}
	}
	return false
}

// seed lists the choices that did not take option 0, as in "s-3.1-17.2".
func (e *exhaustive) seed() string {
	var b strings.Builder
	b.WriteString("s")
	for i, d := range e.path {
		if d.taken != 0 {
			fmt.Fprintf(&b, "-%d.%d", i, d.taken)
		}
	}
	return b.String()
}

// script replays an exhaustive search's seed.
type script struct {
	options map[int]int
	depth   int
}

func (s *script) Choose(c sim.Choice) int {
	s.depth++
	return min(s.options[s.depth-1], c.Options-1)
}

// random preempts at a rate that its seed picks, since some bugs need many
// switches and others a long undisturbed run.
type random struct {
	number uint64
	source *rand.Rand
	period int
}

func newRandom(number uint64) *random {
	source := rand.New(rand.NewPCG(number, 0x10c4417))
	return &random{number: number, source: source, period: 2 << source.IntN(6)}
}

func (r *random) Choose(c sim.Choice) int {
	if c.Free == c.Options || r.source.IntN(r.period) == 0 {
		return r.source.IntN(c.Options)
	}
	return 0
}

func (r *random) seed() string { return fmt.Sprintf("r%d", r.number) }

func parseSeed(seed string) (sim.Chooser, error) {
	malformed := fmt.Errorf("%q is not a seed such as r12 or s-3.1-17.2", seed)
	if digits, ok := strings.CutPrefix(seed, "r"); ok {
		number, err := strconv.ParseUint(digits, 10, 64)
		if err != nil {
			return nil, malformed
		}
		return newRandom(number), nil
	}
	fields := strings.Split(seed, "-")
	if fields[0] != "s" {
		return nil, malformed
	}
	s := &script{options: map[int]int{}}
	for _, field := range fields[1:] {
		var depth, option int
		if _, err := fmt.Sscanf(field, "%d.%d", &depth, &option); err != nil {
			return nil, malformed
		}
		s.options[depth] = option
	}
	return s, nil
}
