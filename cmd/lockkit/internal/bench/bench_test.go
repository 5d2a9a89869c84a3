package bench

import (
	"context"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

func plan(t *testing.T, kind, locks, workloads string, goroutines ...int) *Plan {
	t.Helper()
	o := Defaults()
	o.Kind, o.Locks, o.Workloads, o.Goroutines = kind, strings.Fields(locks), strings.Fields(workloads), goroutines
	p, err := NewPlan(o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func lockNames(locks []workload.Contender) string {
	return strings.Join(namesOf(locks, func(c workload.Contender) string { return c.Name }), " ")
}

func TestPlanSelects(t *testing.T) {
	for _, c := range []struct {
		plan         *Plan
		cells        int
		firstCellHas string
	}{
		{plan(t, "mutex", "", "grid"), 15, "sync auto"},
		{plan(t, "mutex", "TTAS ttas", "survey"), 3, "sync ttas"},
		{plan(t, "mutex", "mcs", "uncontended lru", 3, 2, 3), 3, "sync mcs channel"},
		{plan(t, "RW", "", "mixed"), 16, "sync auto seqlock rcu pointer"},
		{plan(t, "rw", "reader_pref", "writes-0.1", 2), 1, "sync reader-pref"},
		{plan(t, "barrier", "", "work-200", 500), 1, "sync auto waitgroup"},
		{plan(t, "special", "peterson fast", "grid-20-20", 8, 2), 2, "sync peterson fast"},
	} {
		if got := lockNames(c.plan.locksOn(c.plan.cells[0])); len(c.plan.cells) != c.cells || got != c.firstCellHas {
			t.Errorf("planned %v with %q, want %d cells with %q", c.plan.cells, got, c.cells, c.firstCellHas)
		}
	}
}

func TestDefaultRunsPlanUnderAMinute(t *testing.T) {
	for _, k := range workload.Kinds() {
		p := plan(t, k.Name, "", "")
		var total time.Duration
		for _, c := range p.cells {
			for _, lock := range p.locksOn(c) {
				total += time.Duration(p.rounds) * p.time
				if lock.Timed(c) {
					total += time.Duration(p.rounds) * p.time
				}
			}
		}
		if total > 45*time.Second {
			t.Errorf("%s: the rounds alone take %v", k.Name, total)
		}
	}
}

// scripted returns a plan of two cells whose locks call event in place of working.
func scripted(t *testing.T, event func(lock string) error) *Plan {
	p := plan(t, "mutex", "auto tas", "grid-1-0 grid-20-20", 1)
	p.rounds, p.time = 4, time.Millisecond
	for i, lock := range p.locks {
		p.locks[i].New = func(workload.Cell) (*trial.Trial, error) {
			err := event(lock.Name)
			return &trial.Trial{Workers: 1, Work: func(w *trial.Worker) { w.Ops = 1 }, Check: func(int64) error { return err }}, nil
		}
	}
	return p
}

func TestRoundsInterleaveAndRotate(t *testing.T) {
	var order []string
	if _, err := scripted(t, func(lock string) error { order = append(order, lock); return nil }).Run(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	cell := strings.Fields("sync auto tas  auto tas sync  tas sync auto  sync auto tas")
	if !slices.Equal(order, slices.Repeat(cell, 2)) {
		t.Errorf("ran %v", order)
	}
}

func TestInterruptKeepsWholeRounds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	r, err := scripted(t, func(string) error {
		if calls++; calls == 17 {
			cancel()
		}
		return nil
	}).Run(ctx, nil)
	if !errors.Is(err, context.Canceled) || len(r.Results) != 15 || !strings.HasPrefix(r.Notes[len(r.Notes)-1], "Interrupted") {
		t.Errorf("got %v, %d results and notes %q; want the 15 of five whole rounds", err, len(r.Results), r.Notes)
	}
}

func TestWrongResultIsAnError(t *testing.T) {
	r, err := scripted(t, func(lock string) error {
		if lock == "tas" {
			return errors.New("lost")
		}
		return nil
	}).Run(t.Context(), nil)
	if err == nil || err.Error() != "tas failed on grid-1-0 × 1: lost" || !strings.HasPrefix(r.Recommendation[0], "None") {
		t.Errorf("got %v, and the recommendation %q", err, r.Recommendation)
	}
}

// invented returns the text that p prints if each lock costs what cost says, give
// or take 3%, and waits as long.
func invented(t *testing.T, p *Plan, freeShare float64, cost func(lock string, c workload.Cell) float64) string {
	var results outcomes
	for _, c := range p.cells {
		o := outcome{Cell: c, locks: p.locksOn(c), freeShare: freeShare}
		for n := range p.rounds {
			round := map[string]workload.Sample{}
			for i, lock := range o.locks {
				ns := cost(lock.Name, c) * (0.97 + 0.01*float64((n+i)%7))
				round[lock.Name] = workload.Sample{Ops: 1, Cost: ns, Longest: ns, Other: math.NaN()}
			}
			o.rounds = append(o.rounds, round)
		}
		results = append(results, o)
	}
	var b strings.Builder
	if err := p.report(results, nil).Write(&b, report.FormatText); err != nil {
		t.Fatal(err)
	}
	return strings.Join(strings.Fields(b.String()), " ")
}

func TestSummary(t *testing.T) {
	text := invented(t, plan(t, "mutex", "", ""), 0.5, func(lock string, c workload.Cell) float64 {
		switch {
		case lock == "auto" && c.String() == "grid-500-500 × 2":
			return 200
		case lock == "auto" || lock == "channel":
			return 50
		case lock == "k42":
			return 25
		}
		return 100
	})
	for _, want := range []string{
		`uncontended auto 1 1\.98× ±\d%`,
		`the grid auto 15 1\.8\d×`,
		`the grid: worst auto 1 0\.50× ±\d% grid-500-500 × 2`,
		`short sections, 8 or more goroutines auto 4 1\.98×`,
		`k42 3 [34]\.\d\d× ±\d% [12]\.\d\d×`,
		`ttas 3 ~ \(`,
		`grid-20-20 × 256 auto 50.0 ns 100 ns 0\.5\d×`,
		`Use adaptive.Mutex: .* slower in 1 of them, most on grid-500-500 × 2`,
		`-locks auto,k42`,
		`arrival order, use the flavor k42`,
		`got only 50% of its cores`,
	} {
		if !regexp.MustCompile(want).MatchString(text) {
			t.Errorf("no match for %s in\n%s", want, text[strings.Index(text, "Summary"):])
		}
	}
}

func TestRecommendation(t *testing.T) {
	for _, c := range []struct {
		kind  string
		costs map[string]float64 // beside sync's 100
		want  string
	}{
		{"mutex", map[string]float64{"auto": 100}, "Stay with sync.Mutex: adaptive.Mutex is within the noise"},
		{"mutex", map[string]float64{"auto": 200}, "Stay with sync.Mutex: adaptive.Mutex has 0.50×"},
		{"mutex", map[string]float64{"auto": 50, "backoff": 25}, "Use the flavor backoff"},
		{"mutex", map[string]float64{"auto": 50, "backoff": 49.99}, "Use adaptive.Mutex"},
		{"mutex", map[string]float64{"channel": 10}, "None: no lockkit lock"},
		{"rw", map[string]float64{"seqlock": 10}, "Consider seqlock.Value"},
		{"rw", map[string]float64{"rcu": 100}, "Do not pick rcu.Value"},
	} {
		locks := ""
		for lock := range c.costs {
			locks += " " + lock
		}
		c.costs["sync"] = 100
		text := invented(t, plan(t, c.kind, locks, "survey"), 1, func(lock string, _ workload.Cell) float64 { return c.costs[lock] })
		if _, advice, _ := strings.Cut(text, "Recommendation "); !strings.HasPrefix(advice, c.want) || strings.Contains(text, "busy") {
			t.Errorf("%v: got %q, want %q", c.costs, advice, c.want)
		}
	}
}
