package try

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

// flavorsPerTable keeps tables within a terminal's width.
const flavorsPerTable = 4

const noiseNote = "A ratio is the median over the rounds, and ± is its spread. ~ marks no difference: the figure in brackets is under 5%, " +
	"or within the noise, or further rounds with the code laid out anew did not bear it out."

func (c *comparison) report(complete bool) *report.Report {
	r := c.newReport("lockkit try")
	if c.cpu != "" {
		r.Facts = append(r.Facts, report.Fact{Key: "cpu", Value: c.cpu})
	}
	r.Facts = append(r.Facts, report.Fact{Key: "rounds", Value: fmt.Sprintf("%d of %s", c.rounds, c.Benchtime)})
	r.Results = c.results

	var timed []score
	flavors := report.Table{Title: "Flavors", Columns: []string{"flavor", "type", "tests", "faster on", "slower on", "overall"}}
	for _, k := range c.contenders[1:] {
		cells := []report.Cell{report.Text(k.Name), report.Text(k.TypeNames()), report.Text(k.status)}
		if k.problem != nil {
			r.Notes = append(r.Notes, k.problem.Error())
		} else if len(k.costs) > 0 {
			s := c.score(k)
			timed, r.Notes = append(timed, s), append(r.Notes, c.collapses(k, c.benchmarks)...)
			cells = append(cells, report.Number("%d", len(s.gains)), report.Number("%d", len(s.losses)), s.overall.Cell())
		}
		flavors.Add(cells...)
	}
	for some := range slices.Chunk(timed, flavorsPerTable) {
		r.Tables = append(r.Tables, c.benchmarkTable(some))
	}
	swapped := report.Table{Title: "Locks swapped", Columns: []string{"lock", "declared at", "was"}, Detail: true}
	for _, l := range c.Locks {
		swapped.Add(lockCell(l), report.Text(l.Decls[0].Pos), report.Text("sync."+l.Kind.String()))
		if slices.ContainsFunc(c.flavors, func(f swap.Flavor) bool { return f.HasKind(l.Kind) && !f.Replaces(l) }) {
			r.Notes = append(r.Notes, fmt.Sprintf("The named flavors leave %s as it is: %s.", l.Name(), swap.OffHeapReason(l)))
		}
	}
	r.Tables = append(r.Tables, flavors, swapped)

	r.Notes = append(r.Notes, c.notes...)
	if len(c.idle) > 0 {
		r.Notes = append(r.Notes, "Not tried, as there is no lock for them to swap: "+strings.Join(c.idle, ", ")+".")
	}
	if len(timed) > 0 {
		r.Notes = append(r.Notes, noiseNote)
	}
	if !complete {
		r.Notes = append(r.Notes, fmt.Sprintf("The run ended early, after %d of %d rounds.", c.rounds, c.Count))
	}
	r.Recommendation = c.recommend(complete)
	return r
}

// collapses has a sentence for each of the benchmarks on which k collapsed.
func (c *comparison) collapses(k *contender, benchmarks []*benchmark) (sentences []string) {
	for _, b := range benchmarks {
		if fall := k.findings[b].collapse; fall.rounds > 0 {
			sentences = append(sentences, fmt.Sprintf("%s collapsed on %s: up to %.0f times slower than sync, in %d of %d rounds.",
				k.Name, c.benchmarkName(b), fall.worst, fall.rounds, fall.of))
		}
	}
	return sentences
}

func (c *comparison) benchmarkTable(scores []score) report.Table {
	table := report.Table{
		Title: "Benchmarks", Caption: "Time per operation with sync, and each flavor's speed against it: above 1× is faster.",
		Columns: []string{"benchmark", baseline},
	}
	summary := []report.Cell{report.Text("geomean"), {}}
	for _, s := range scores {
		table.Columns, summary = append(table.Columns, s.Name), append(summary, s.overall.Cell())
	}
	if slices.ContainsFunc(c.benchmarks, func(b *benchmark) bool { return c.whyIgnored(b) != "" }) {
		table.Columns = append(table.Columns, "does not count")
	}
	for _, b := range c.benchmarks {
		base := c.contenders[0].costs[b]
		cells := []report.Cell{report.Text(c.benchmarkName(b)), report.Nanoseconds(report.Median(measured(base)))}
		for _, s := range scores {
			ratio := report.Speedup(base, s.costs[b])
			ratio.Significant = s.findings[b].change != same
			cells = append(cells, ratio.Cell())
		}
		if why := c.whyIgnored(b); why != "" {
			cells = append(cells, report.Text(why))
		}
		table.Add(cells...)
	}
	if len(c.benchmarks) > 1 && c.counted {
		table.AddSummary(summary...)
	}
	return table
}

// whyIgnored says why b counts for no flavor, if that is so.
func (c *comparison) whyIgnored(b *benchmark) string {
	switch {
	case !c.counted || slices.ContainsFunc(c.contenders, b.countsFor):
		return ""
	case b.takesAny(c.Locks...):
		return "its locks are in test files"
	}
	return "takes no swapped lock"
}

// benchmarkName adds the package's name if there are several, or its path if another
// has the same name.
func (c *comparison) benchmarkName(b *benchmark) string {
	switch pkgs := packagesOf(c.benchmarks); {
	case len(pkgs) == 1:
		return b.name
	case slices.ContainsFunc(pkgs, func(p *find.Package) bool { return p != b.pkg && p.Name == b.pkg.Name }):
		return b.pkg.Path + "." + b.name
	}
	return b.pkg.Name + "." + b.name
}

// recommend picks the fastest flavor that wins, with all its locks or else with some.
func (c *comparison) recommend(complete bool) []string {
	scores := c.scores()
	switch {
	case len(scores) == 0:
		return []string{"Stay with sync: no flavor got through the tests and benchmarks."}
	case !complete:
		return []string{"None yet: the run ended before the differences were confirmed."}
	}
	if i := slices.IndexFunc(scores, score.wins); i >= 0 {
		return c.adopt(scores[i], "")
	}
	if c.narrowed != nil && c.score(c.narrowed).wins() {
		return c.adopt(c.score(c.narrowed), " -only "+c.only(c.narrowed))
	}
	var collapses []string
	for _, s := range scores {
		if all := c.collapses(s.contender, s.harms); len(all) > 0 {
			collapses = append(collapses, all[0])
		}
	}
	return append([]string{c.whyStay(scores)}, collapses...)
}

func (c *comparison) whyStay(scores []score) string {
	mixed := slices.IndexFunc(scores, func(s score) bool { return len(s.gains) > 0 && len(s.losses) > 0 })
	switch {
	case !slices.ContainsFunc(scores, func(s score) bool { return len(s.counting) > 0 }):
		return "Stay with sync for now: no benchmark takes a swapped lock outside the test files. Write one that does."
	case c.rounds < report.MinRounds:
		return fmt.Sprintf("Stay with sync for now: it takes -count %d or more to tell a difference from noise.", report.MinRounds)
	case mixed >= 0:
		s := scores[mixed]
		return fmt.Sprintf("Stay with sync, unless the gains matter more to you than the losses: %s is faster on %d of %d benchmarks "+
			"but slower on %d, and no set of locks was found that only gains.", s.Name, len(s.gains), len(s.counting), len(s.losses))
	case !slices.ContainsFunc(scores, func(s score) bool { return len(s.harms) == 0 }):
		return "Stay with sync: each flavor tried is slower on some benchmark, or collapses."
	}
	return "Stay with sync: no flavor is clearly faster on these benchmarks. -profile shows whether they wait for a lock at all."
}

// adopt recommends s. only is the flag that selects its locks, if it needs one.
func (c *comparison) adopt(s score, only string) []string {
	var with string
	if only != "" {
		with = " with" + only
	}
	used, _ := s.NarrowedTo(s.locks)
	advice := []string{fmt.Sprintf("Use %s (%s)%s: faster on %d of %d benchmarks that take its locks, slower on none, %s overall.",
		s.Name, used.TypeNames(), with, len(s.gains), len(s.counting), s.overall.Times())}
	var deps []string
	for _, l := range s.locks {
		for _, site := range l.Sites {
			if p := site.File.Package; p.Dependency && !slices.Contains(deps, p.Path) {
				deps = append(deps, p.Path)
			}
		}
	}
	if len(deps) > 0 {
		if only == "" && len(c.Only) > 0 {
			only = " -only " + shellWord(strings.Join(c.Only, ","))
		}
		advice = append(advice, fmt.Sprintf("-w does not change dependencies. To build your program so: lockkit build -locks %s%s -deps %s -o FILE PACKAGE",
			s.Name, only, shellWord(strings.Join(deps, ","))))
	} else {
		advice = append(advice, fmt.Sprintf("To make the change, run again with -locks %s%s -w, or with -diff in place of -w to see it first.", s.Name, only))
	}
	if c.flaky {
		advice = append(advice, "Some tests failed now and then; look at them first.")
	}
	return advice
}
