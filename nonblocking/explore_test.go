//go:build lockkit_explore

package nonblocking

import (
	"strings"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

// A scenario gives each party a script, in which a capital hands that letter in and
// a small letter takes something out. Party 0 runs before first, alone.
type scenario struct {
	before      string
	scripts     []string
	preemptions int // at least 2; a freeze takes the place of one
}

var scenarios = map[string][]scenario{
	"Stack":             {{"A", []string{"Bx", "xC", "x"}, 3}},
	"RecyclingStack":    {abaScenario, {"ABCDEKxxxxx", []string{"", "F", "GHxxxIJ"}, 2}},
	"Queue":             {{"", []string{"Ax", "B", "x"}, 3}, {"A", []string{"BC", "xx"}, 3}},
	"Log":               {{"", []string{"Ax", "Bx"}, 3}, {"", []string{"AB", "C", "x"}, 3}},
	"LogByCAS":          {{"", []string{"Ax", "Bx"}, 2}},
	"Universal":         {{"", []string{"AB", "Cx"}, 3}, {"", []string{"A", "B", "C"}, 2}},
	"LockFreeUniversal": {{"", []string{"AB", "Cx"}, 2}, {"", []string{"A", "B", "C"}, 2}},
	"Consensus":         {{"", []string{"Ax", "B", "x"}, 3}},
	"PairConsensus":     {{"", []string{"AB", "CD"}, 4}},
	"History":           {{"", []string{"ABC", "EF", "a"}, 2}, {"AB", []string{"CD", "ad"}, 3}},
	"WriteAndFArray":    {{"", []string{"Ax", "BCDE"}, 2}, {"", []string{"A", "B", "C"}, 2}},
	"FArray":            {{"", []string{"Ax", "C", "E"}, 2}, {"", []string{"Ax", "Cx"}, 3}, {"", []string{"Ax", "Bx"}, 3}},
	"Snapshot":          {{"", []string{"Ax", "Cx"}, 2}},
	"FetchAndAdd":       {{"", []string{"AB", "Cx"}, 2}},
}

// While party 0 is in its pop, party 1 can bring the top node back.
var abaScenario = scenario{"AB", []string{"x", "xxCDx"}, 3}

func (sc scenario) name() string { return strings.Join(sc.scripts, "-") }

func letterCall(party int, letter rune) call { return call{party, letter < 'a', string(letter)} }

// play runs the scripts, of which one may be frozen. Each call must keep within
// its bound if it has one, and all must be linearizable.
func (sc scenario) play(s subject) {
	parties := len(sc.scripts)
	calls := len(sc.before + strings.Join(sc.scripts, ""))
	r := newRecorder(s, parties, func() {})
	for _, letter := range sc.before {
		r.do(letterCall(0, letter))
	}
	finished := make([]bool, parties)
	explore.Each(parties, func(party int) {
		for _, letter := range sc.scripts[party] {
			doWithinBound(r, letterCall(party, letter), calls)
		}
		finished[party] = true
	})
	for party, ok := range finished {
		if ok { // what is left must add up too
			r.do(call{party, false, "x"})
			r.do(call{party, false, "x"})
		}
	}
	if key := historyKey(r); !accepted[key] {
		explore.Assert(r.linearizable(), "not linearizable:%v", r)
		accepted[key] = true
	}
}

// accepted spares the checker a history that many schedules produce.
var accepted = map[string]bool{}

func historyKey(r *recorder) string {
	key := []byte(r.subject.name)
	for _, calls := range r.calls {
		for _, op := range calls {
			result, _ := op.Output.(string)
			key = append(key, byte(op.Call), byte(op.Return))
			key = append(append(append(key, op.Input.(call).letter...), result...), 0)
		}
		key = append(key, 0)
	}
	return string(key)
}

// inLastStep makes a call end at its last step, which is the strictest reading.
func inLastStep(f func()) { sim.Observing(f) }

// Every object is linearizable, and the other parties finish if one is frozen.
func TestExploreObjects(t *testing.T) {
	for _, s := range subjects {
		if len(scenarios[s.name]) == 0 {
			t.Errorf("%s has no scenario", s.name)
		}
		for _, sc := range scenarios[s.name] {
			t.Run(s.name+"/"+sc.name(), func(t *testing.T) {
				explore.Check(t, explore.Config{Preemptions: sc.preemptions, Random: 200}, func() { sc.play(s) })
				explore.Check(t, explore.Config{Preemptions: sc.preemptions - 1, Freeze: true}, func() { sc.play(s) })
			})
		}
	}
}

func TestExploreDeepWriteAndFArray(t *testing.T) {
	sc := scenario{scripts: []string{"ABCD", "EFGH", "IJxK", "LMNO", "PxQR"}}
	explore.Check(t, explore.Config{Random: 300}, func() { sc.play(subjectNamed("WriteAndFArray")) })
}

func TestExploreFindsABAWithoutHazardPointers(t *testing.T) {
	blind := subjectNamed("RecyclingStack")
	blind.build = func(parties int, _ func()) object {
		s := eagerStack(parties)
		s.hazards.slots = nil // scans see no hazard pointers
		return recyclingObject(s)
	}
	failure, _ := explore.Search(explore.Config{Preemptions: 1}, func() { abaScenario.play(blind) })
	if failure == nil || !strings.Contains(failure.Message, "not linearizable") {
		t.Errorf("want a history that is not linearizable, got %+v", failure)
	}
}

// No node is freed while it is protected, and a frozen party holds back only one.
func TestExploreHazards(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 3, Freeze: true}, func() {
		h := NewHazards(2, 1, func(_ int, freed *atomics.Bool) {
			explore.Assert(!freed.Swap(true), "a node is freed twice")
		})
		var source atomics.Pointer[atomics.Bool]
		source.Store(new(atomics.Bool))
		explore.Parallel(func() {
			for range 2 {
				explore.Assert(!h.protect(0, 0, &source).Load(), "a protected node is freed")
				h.Clear(0, 0)
			}
		}, func() {
			for range 3 {
				h.Retire(1, source.Swap(new(atomics.Bool)))
				explore.Assert(h.Scan(1) <= 1, "one slot holds back two nodes")
			}
		})
	})
}

// A reader made in mid-run starts between what an older reader sees just before
// and just after.
func TestExploreLateLogReader(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 200}, func() {
		l := newLog[int](2, 2)
		old := l.Reader()
		var late *LogReader[int]
		var before, after int
		explore.Parallel(
			func() { l.Append(0, 1); l.Append(0, 2) },
			func() { l.Append(1, 3) },
			func() {
				before = len(old.Next())
				late = l.Reader()
				after = before + len(old.Next())
			},
		)
		start := 3 - len(late.Next())
		explore.Assert(before <= start && start <= after, "the reader starts at %d, want %d to %d", start, before, after)
	})
}
