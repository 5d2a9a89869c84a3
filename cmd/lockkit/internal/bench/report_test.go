package bench

import (
	"context"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/bench/lineup"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

func costing(ns float64) workload.Sample {
	return workload.Sample{Ops: 1, Cost: ns, CPU: ns, P99: ns, Tail: ns, Longest: ns, Read: ns, Fairness: 1, Other: math.NaN()}
}

// invented returns p's report if each lock measures what sample says, give or take 3%.
func invented(p *Plan, freeShare float64, sample func(lock string, c workload.Cell) workload.Sample) *report.Report {
	return p.report(inventedResults(p, freeShare, sample), nil)
}

func inventedResults(p *Plan, freeShare float64, sample func(lock string, c workload.Cell) workload.Sample) (results outcomes) {
	for _, c := range p.cells {
		o := outcome{Cell: c, locks: p.locksOn(c), freeShare: freeShare}
		for n := range p.rounds {
			round := map[string]workload.Sample{}
			for _, lock := range o.locks {
				s, noise := sample(lock.Name, c), 0.97+0.01*float64(n)
				s.Cost, s.CPU, s.P99, s.Longest, s.Read = s.Cost*noise, s.CPU*noise, s.P99*noise, s.Longest*noise, s.Read*noise
				round[lock.Name] = s
			}
			o.rounds = append(o.rounds, round)
		}
		results = append(results, o)
	}
	return results
}

func text(t *testing.T, r *report.Report) string {
	t.Helper()
	var b strings.Builder
	if err := r.Write(&b, report.FormatText); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

// words returns the text on one line, without the tables' padding and rules.
func words(t *testing.T, r *report.Report) string {
	t.Helper()
	return strings.Join(slices.DeleteFunc(strings.Fields(text(t, r)), func(s string) bool { return strings.HasPrefix(s, "--") }), " ")
}

func expect(t *testing.T, r *report.Report, patterns ...string) {
	t.Helper()
	got := words(t, r)
	for _, want := range patterns {
		if !regexp.MustCompile(strings.ReplaceAll(want, "×", "×(?: ±0%)?")).MatchString(got) {
			t.Errorf("no match for %s", want)
		}
	}
	if t.Failed() {
		t.Log(text(t, r))
	}
}

// mixedFortunes is an adaptive lock that is twice as good as sync, but not everywhere.
func mixedFortunes(lock string, c workload.Cell) workload.Sample {
	switch lock {
	case "auto":
	case "channel":
		return costing(50)
	case "k42":
		return costing(100 / math.Sqrt(float64(c.N)/2)) // 50 with 8 goroutines, 8.8 with 256
	default:
		return costing(100)
	}
	s := costing(50)
	switch {
	case c.Bursty():
		s.P99 = 150
	case c.String() == "grid-500-500 × 2":
		s.Cost = 200
	case c.String() == "grid-500-500 × 256":
		s.Cost = 125
	case c.String() == "grid-5000-2000 × 8":
		s.CPU = 500
	case c.Name == "lru":
		s.CPU = 104 // within the margin
	}
	return s
}

func TestTheAnswerComesFirstAndFitsAScreen(t *testing.T) {
	r := invented(plan(t, "mutex", "", ""), 0.5, mixedFortunes)
	expect(t, r,
		`Recommendation Use adaptive.Mutex if you can pay its price: .* but 1.50× the p99 \(bursts\)\. .* Against sync.Mutex`,
		`auto has 0.56× the throughput over 3 cells, and at worst 0.18× \(k42 on grid-20-20 . 256\)`,
		`arrival order, use the flavor k42`,
		`got only 50% of its cores`,
		`uncontended \(6\) auto 2.00× 0.50× 0.50× bursts \(5\) auto 2.00× 1.50× 0.50× saturated \(32\) auto 1.86× 0.50× 0.55×`,
		`Where adaptive.Mutex loses .* in 8 of 43 cells.* CPU time burst\S+ . \d+ 2.00× 1.50× 0.50× `+
			`grid-500-500 . 2 0.50× 0.50× 0.50× grid-5000-2000 . 8 2.00× 0.50× 5.00× Legend`)
	lines := strings.Split(text(t, r), "\n")
	if len(lines) > 40 || slices.ContainsFunc(lines, func(s string) bool { return utf8.RuneCountInString(s) > 100 }) {
		t.Errorf("more than 40 lines of 100 columns:\n%s", text(t, r))
	}
}

func TestVerboseGivesEveryFigure(t *testing.T) {
	p := plan(t, "mutex", "", "")
	p.verbose = true
	r := invented(p, 1, mixedFortunes)
	expect(t, r,
		`loses .* grid-500-500 . 256 0.80× .* Summary`,
		`the grid \(15\) auto 1.72× 0.50× 0.58× worst auto 0.50× 0.50× 5.00× grid-500-500 . 2 `,
		`CPU second buys .* short sections \(4\) auto 2.00× 4.00× .* all \(43\) .*? worst auto 0.20× 0.40× grid-5000-2000 . 8`,
		`short sections in a crowd \(2\) auto 0.50×`,
		`against a channel .* k42 1.78× .* worst .* k42 ~ \(1.00×\) grid`,
		`grid-20-20 . 256 k42 0.18× .* mean 0.56× worst k42 0.18×`)
	for _, c := range p.cells {
		if !strings.Contains(words(t, r), c.String()+" sync 10.0 M/s") {
			t.Errorf("no row for %v", c)
		}
	}
}

func TestACellCutShortSpoilsNoMean(t *testing.T) {
	p := plan(t, "mutex", "auto", "grid-20-20")
	results := inventedResults(p, 1, mixedFortunes)
	results[2].rounds = results[2].rounds[:1]
	expect(t, p.report(results, context.Canceled), `over 2 cells`, `saturated \(2\) auto 2.00×`, `covers 2 of 3 cells`)
}

func TestEveryColumnIsInTheLegend(t *testing.T) {
	for _, k := range lineup.Kinds() {
		p := plan(t, k.Name, "", "", 2)
		p.verbose, p.rounds = true, report.MinRounds
		r := invented(p, 1, func(lock string, _ workload.Cell) workload.Sample {
			s := costing(100 * float64(lock[0]))
			s.Other = 1
			return s
		})
		for _, table := range r.Tables {
			for _, heading := range table.Columns {
				if !slices.ContainsFunc(r.Legend, func(f report.Fact) bool { return f.Key == heading }) {
					t.Errorf("%s: %s: the legend lacks %q", k.Name, table.Title, heading)
				}
			}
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
		{"mutex", map[string]float64{"auto": 50, "backoff": 49.99}, "Use adaptive.Mutex:"},
		{"mutex", map[string]float64{"channel": 10}, "None: no lockkit lock"},
		{"rw", map[string]float64{"seqlock": 10}, "Consider seqlock.Value"},
		{"rw", map[string]float64{"rcu": 100}, "Do not pick rcu.Value"},
	} {
		locks := ""
		for lock := range c.costs {
			locks += " " + lock
		}
		c.costs["sync"] = 100
		text := words(t, invented(plan(t, c.kind, locks, "survey"), 1, func(lock string, _ workload.Cell) workload.Sample { return costing(c.costs[lock]) }))
		if _, advice, _ := strings.Cut(text, "Recommendation "); !strings.HasPrefix(advice, c.want) || strings.Contains(text, "busy") {
			t.Errorf("%v: got %q, want %q", c.costs, advice, c.want)
		}
	}
}

func TestTheAnswerShowsTheRecommendedFlavor(t *testing.T) {
	expect(t, invented(plan(t, "mutex", "", "grid-20-20", 256), 1, mixedFortunes),
		`Use the flavor k42`, `saturated \(1\) auto 2.00× 0.50× 0.50× k42 11.3× `)
}
