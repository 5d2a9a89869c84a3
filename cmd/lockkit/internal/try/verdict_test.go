package try

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/watch"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// A simulation stands in for the user's benchmarks. Its timings are synthetic: each
// run has noise and now and then a stall, and each binary has a bias for each benchmark
// from its layout.
type simulation struct {
	seed        uint64
	rounds      int
	flavors     string
	takes       []string // for each benchmark, a letter for each lock; t is in a test file
	noise, bias float64  // standard deviations of the logarithm
	// factor is what swapping a lock does to the cost of a benchmark that takes it.
	factor func(flavor string, lock rune, round int) float64
}

func (s simulation) run(t *testing.T) *report.Report {
	t.Helper()
	pkg, locks := &find.Package{Name: "p", Path: "p"}, map[rune]*find.Lock{}
	c := &comparison{counted: true, trial: &trial{Program: &swap.Program{Workspace: new(workspace.Workspace)}, stderr: io.Discard}}
	for i, names := range s.takes {
		b := &benchmark{pkg: pkg, name: fmt.Sprint("B", i), takes: map[*find.Lock]float64{}}
		for _, name := range names {
			if locks[name] == nil {
				file := &find.File{Path: "p_" + strings.ReplaceAll(string(name), "t", "test") + ".go", Package: pkg}
				locks[name] = &find.Lock{Decls: []find.Decl{{Name: string(name), Package: pkg}}, Sites: []*find.Site{{File: file}}}
				c.Locks = append(c.Locks, locks[name])
			}
			b.takes[locks[name]] = 1
		}
		c.benchmarks = append(c.benchmarks, b)
	}
	for name := range strings.FieldsSeq("sync " + cmp.Or(s.flavors, "auto")) {
		f, _ := swap.ParseFlavor(name)
		c.contenders = append(c.contenders, newContender(f, c.Locks))
	}

	random := rand.New(rand.NewPCG(s.seed, 0))
	biases := map[string]float64{}
	c.rerun = func(_ context.Context, k *contender, in build, benchmarks []*benchmark) (map[string]float64, error) {
		costs := map[string]float64{}
		for _, b := range benchmarks {
			binary := fmt.Sprintf("%p %d %s", k, in.layout, b.name)
			biases[binary] = cmp.Or(biases[binary], s.bias*random.NormFloat64())
			cost := 100 * math.Exp(biases[binary]+s.noise*random.NormFloat64())
			if s.noise > 0 && random.IntN(50) == 0 {
				cost *= 1.5
			}
			for _, l := range k.locks {
				if b.takesAny(l) && s.factor != nil {
					cost *= s.factor(k.Name, rune(l.Name()[0]), c.rounds)
				}
			}
			costs[b.name] = cost
		}
		return costs, nil
	}
	for ; c.rounds < cmp.Or(s.rounds, Defaults().Count); c.rounds++ {
		for _, k := range c.contenders {
			costs, _ := c.rerun(t.Context(), k, build{pkg: pkg}, c.benchmarks)
			for _, b := range c.benchmarks {
				k.costs[b] = append(k.costs[b], costs[b.name])
			}
		}
	}
	if err := c.decide(t.Context()); err != nil {
		t.Fatal(err)
	}
	return c.report(true)
}

func factors(byLock map[rune]float64) func(string, rune, int) float64 {
	return func(_ string, lock rune, _ int) float64 { return cmp.Or(byLock[lock], 1) }
}

// recommended counts the seeds, of twenty from first, with which s recommends a flavor.
func (s simulation) recommended(t *testing.T, first uint64) (n int) {
	for s.seed = first; s.seed < first+20; s.seed++ {
		if strings.HasPrefix(s.run(t).Recommendation[0], "Use ") {
			n++
		}
	}
	return n
}

func TestSameLockIsSeldomRecommended(t *testing.T) {
	for _, s := range []simulation{
		{takes: slices.Repeat([]string{"a"}, 30), noise: 0.08},
		{takes: slices.Repeat([]string{"a"}, 4), noise: 0.01, bias: 0.05},
		{takes: []string{"a", "b", "ab"}, noise: 0.05, bias: 0.05, flavors: "auto mcs tas"},
	} {
		if n := s.recommended(t, 0); n > 1 {
			t.Errorf("%d of 20 runs recommend a flavor: %+v", n, s)
		}
	}
}

func TestPlantedGainIsFound(t *testing.T) {
	gain := factors(map[rune]float64{'a': 1 / 1.2})
	for _, s := range []simulation{
		{takes: []string{"a"}, noise: 0.05, bias: 0.02, factor: gain},
		{takes: append(slices.Repeat([]string{""}, 10), "a", "a", "b", "b"), noise: 0.05, bias: 0.02, factor: gain},
	} {
		if n := s.recommended(t, 0); n < 19 {
			t.Errorf("%d of 20 runs find the gain: %+v", n, s)
		}
	}
}

func TestRecommendation(t *testing.T) {
	by := func(flavor string, factor float64) func(string, rune, int) float64 {
		return func(name string, lock rune, _ int) float64 {
			if name == flavor {
				return map[rune]float64{'a': 0.1, 'b': factor}[lock]
			}
			return 0.9
		}
	}
	mixed := factors(map[rune]float64{'a': 0.7, 'b': 2, 't': 0.5})
	for name, c := range map[string]struct {
		simulation
		want string
	}{
		"the faster of two":       {simulation{takes: []string{"a", "b"}, flavors: "auto mcs", factor: by("mcs", 1)}, `Use mcs .* on 1 of 2 `},
		"no loss beats more gain": {simulation{takes: []string{"a", "b"}, flavors: "auto mcs", factor: by("mcs", 1.2)}, `Use auto `},
		"a steady but tiny gain":  {simulation{takes: []string{"a"}, factor: factors(map[rune]float64{'a': 0.98})}, `~ \(1.02×\).* no flavor is clearly faster`},
		"slower":                  {simulation{takes: []string{"b"}, factor: mixed}, `Stay with sync: each flavor tried is slower`},
		"too few rounds":          {simulation{takes: []string{"a"}, rounds: 3, factor: mixed}, `-count 4`},
		"a lock of the tests":     {simulation{takes: []string{"t", "c"}, factor: mixed}, `B0 100 ns 2.00× ±0% its locks are in test files .*no flavor is clearly`},
		"only that":               {simulation{takes: []string{"t", ""}, factor: mixed}, `takes no swapped lock .*no benchmark takes a swapped lock outside`},
		"the gain is the tests'":  {simulation{takes: []string{"tc"}, factor: mixed}, `Stay with sync`},
		"the gain is shared":      {simulation{takes: []string{"ta"}, factor: mixed}, `Use auto .* with -only a: .* 1.43× overall`},
		"gains and losses apart":  {simulation{takes: []string{"a", "b", "c"}, factor: mixed}, `Use auto .* -locks auto -only a -w`},
		"a gain behind a loss":    {simulation{takes: []string{"abc"}, factor: mixed}, `Use auto .* -locks auto -only a -w`},
		"a collapse in one round": {simulation{takes: []string{"a"}, factor: func(_ string, _ rune, round int) float64 {
			return cmp.Or(map[int]float64{3: 40}[round], 0.5)
		}}, `Stay with sync.* auto collapsed on B0: up to 40 times slower than sync, in 1 of`},
	} {
		t.Run(name, func(t *testing.T) {
			var text strings.Builder
			if err := c.run(t).Write(&text, report.FormatText); err != nil {
				t.Fatal(err)
			}
			expect(t, text.String(), c.want)
		})
	}
}

func TestFailedTestRunsAgain(t *testing.T) {
	for _, c := range []struct {
		name, test string
		// Whether each further run fails: of the test alone on each side, and of all with the flavor.
		base, alone, all string
		want             string
	}{
		{"always", "TestA", "...", "FFF", "", `^out: .* TestA failed in 4 of 4 runs with auto, and in 0 of 3 with sync$`},
		{"once", "TestA", ".....", ".....", ".", `^in: .* 1 of 6 runs with auto, and in 0 of 5 with sync`},
		{"on both sides", "TestA", "F.FF.", "FF.FF", "", `^in: .* 5 of 6 runs with auto, and in 3 of 5 with sync`},
		{"after the others", "TestA", ".....", ".....", "FFF", `^out: .* never alone`},
		{"comparing locks", "TestSame", "...", "FFF", "", `^out: .* TestSame compares .*DeepEqual`},
	} {
		base, k := &contender{Flavor: swap.Flavor{Name: baseline}}, &contender{Flavor: swap.Flavor{Name: "auto"}}
		comparison := &comparison{contenders: []*contender{base, k}}
		var failed transcript
		fmt.Fprintf(&failed, "--- FAIL: %s (0.00s)\n    --- FAIL: %[1]s/sub (0.00s)\n", c.test)
		pkg := &find.Package{ComparesLocks: map[string]bool{"TestSame": true}}
		err := comparison.retest(k, pkg, &failed, new(failure), func(side *contender, tests []string) (*transcript, error) {
			script := &c.alone
			if side == base {
				script = &c.base
			} else if tests == nil {
				script = &c.all
			}
			outcome := (*script)[0]
			if *script = (*script)[1:]; outcome == 'F' {
				return &failed, new(failure)
			}
			return new(transcript), nil
		})
		got := "in: " + strings.Join(comparison.notes, "")
		if err != nil {
			got = "out: " + err.Error()
		}
		t.Run(c.name, func(t *testing.T) { expect(t, got, c.want) })
	}
}

func TestProfileAsksTheReadersChooser(t *testing.T) {
	for want, totals := range map[string]watch.Totals{
		"striped": {Reads: 1e6, Writes: 10, ReadInterval: 50, ReadHold: 30},
		"auto":    {Reads: 1e6, Writes: 1e6, ReadInterval: 50, ReadHold: 30},
		"sync":    {Reads: 100},
	} {
		if got, why := (profiled{&find.Lock{Kind: find.RWMutex}, totals}).pick(adaptive.Machine{CPUs: 8, Procs: 8, Cores: 8}); got != want {
			t.Errorf("%+v: %s (%s), want %s", totals, got, why, want)
		}
	}
}

func TestProfilePassesOverTheLocksOfTests(t *testing.T) {
	lock := func(name, file string, waited time.Duration) profiled {
		decls, sites := []find.Decl{{Name: name, Package: new(find.Package)}}, []*find.Site{{File: &find.File{Path: file}}}
		return profiled{&find.Lock{Decls: decls, Sites: sites}, watch.Totals{Writes: 1, Waited: waited}}
	}
	ranked := []profiled{lock("baseline", "p_test.go", 9), lock("Cache.mu", "p.go", 1)}
	expect(t, (&trial{Program: new(swap.Program)}).profileAdvice(ranked, adaptive.Machine{}), `-only Cache.mu `)
}

func TestTranscriptKeepsTheFailure(t *testing.T) {
	var out transcript
	fmt.Fprint(&out, strings.Repeat("chatter\n", 100), strings.Repeat("x", 3*maxLine), "BenchmarkA/n=1-2 \t 10\t 5.5 ns/op")
	fmt.Fprint(&out, "\t 3 B/op\r\nBenchmarkB\n    b_test.go:1: why\n--- FAIL: BenchmarkB\n", strings.Repeat("later\n", 100))
	out.finish(0)
	if len(out.results) != 1 || out.results[0].Name != "A/n=1-2" || out.results[0].function != "A/n=1" || out.results[0].nanosPerOp() != 5.5 {
		t.Errorf("results: %+v", out.results)
	}
	expect(t, out.excerpt(), `^b_test.go:1: why --- FAIL: BenchmarkB( later){10}$`)
}

func TestFlavorsSwapTheirOwnKind(t *testing.T) {
	flavors, err := swap.ParseFlavors([]string{"MCS", "sync", "reader_pref", "tas+striped", "sync+auto", "auto", "mcs"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range flavors {
		got = append(got, f.Name+": "+f.TypeNames())
	}
	want := []string{
		"mcs: queuelock.MCS", "reader-pref: rwlock.ReaderPref", "tas+striped: spinlock.TAS, rwlock.Striped",
		"sync+auto: adaptive.RWMutex", "auto: adaptive.Mutex, adaptive.RWMutex",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestResultFollowsAnyOutput(t *testing.T) {
	for _, output := range []string{"", "x", "Benchmarking 5 things: ", "Benchmarking...", "BenchmarkA done"} {
		if r, ok := parseResult(output + "BenchmarkA/BenchmarkB-2 \t 10\t 5.5 ns/op"); !ok || r.Name != "A/BenchmarkB-2" {
			t.Errorf("after %q: %+v", output, r)
		}
	}
}
