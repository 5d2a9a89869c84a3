package try

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
)

const (
	// leastChange is the smallest that counts for or against a flavor. Moving code
	// about in a binary changes timings by a few percent, and does so in every round.
	leastChange = 1.05
	// flavorsPerTable keeps tables within a terminal's width.
	flavorsPerTable = 4
)

// A score is how a flavor compares with the baseline.
type score struct {
	*contender
	ratios         map[benchmark]report.Ratio
	overall        report.Ratio
	faster, slower int
}

func (c *comparison) score(k *contender) score {
	s := score{contender: k, ratios: map[benchmark]report.Ratio{}}
	var base, ours [][]float64
	for _, b := range c.benchmarks {
		r := report.Speedup(c.contenders[0].costs[b], k.costs[b])
		if s.ratios[b] = r; r.Rounds == 0 {
			continue
		}
		base, ours = append(base, c.contenders[0].costs[b]), append(ours, k.costs[b])
		if r.Better() && r.Center >= leastChange {
			s.faster++
		} else if r.Worse() && r.Center <= 1/leastChange {
			s.slower++
		}
	}
	s.overall = report.MeanSpeedup(base, ours)
	return s
}

func (c *comparison) report(complete bool) *report.Report {
	r := c.newReport("lockkit try")
	if c.cpu != "" {
		r.Facts = append(r.Facts, report.Fact{Key: "cpu", Value: c.cpu})
	}
	r.Facts = append(r.Facts, report.Fact{Key: "rounds", Value: fmt.Sprintf("%d of %s", c.rounds, c.Benchtime)})
	r.Results = c.results

	var scores []score
	flavors := report.Table{Title: "Flavors", Columns: []string{"flavor", "type", "tests", "faster on", "slower on", "overall"}}
	for _, k := range c.contenders[1:] {
		cells := []report.Cell{report.Text(k.name), report.Text(k.typeNames()), report.Text(k.status)}
		if k.problem != nil {
			r.Notes = append(r.Notes, k.problem.Error())
		} else if s := c.score(k); s.overall.Rounds > 0 {
			scores = append(scores, s)
			cells = append(cells, report.Number("%d", s.faster), report.Number("%d", s.slower), s.overall.Cell())
		}
		flavors.Add(cells...)
	}
	for some := range slices.Chunk(scores, flavorsPerTable) {
		r.Tables = append(r.Tables, c.benchmarkTable(some))
	}
	swapped := report.Table{Title: "Locks swapped", Columns: []string{"lock", "declared at", "was"}, Detail: true}
	for _, l := range c.locks {
		if slices.ContainsFunc(c.contenders, func(k *contender) bool { return k.types[l.Kind] != nil }) {
			swapped.Add(lockCell(l), report.Text(l.Decls[0].Pos), report.Text("sync."+l.Kind.String()))
		} else {
			l.Kept = "no flavor in -locks replaces a sync." + l.Kind.String()
			c.kept = append(c.kept, l)
		}
	}
	r.Tables = append(r.Tables, flavors, swapped)

	if slices.ContainsFunc(c.contenders, func(k *contender) bool { return k.status == "tests fail" }) {
		r.Notes = append(r.Notes, "Unlike a sync lock, a flavor that has been used need not equal its zero value. If a test fails only "+
			"because it compares structs that hold locks, as reflect.DeepEqual does, leave it out with -skip.")
	}
	if len(c.idle) > 0 {
		r.Notes = append(r.Notes, "Not tried, as there is no lock of their kind to swap: "+strings.Join(c.idle, ", ")+".")
	}
	if len(scores) > 0 {
		r.Notes = append(r.Notes, report.NoiseNote)
	}
	if !complete {
		r.Notes = append(r.Notes, fmt.Sprintf("The run ended early, after %d of %d rounds.", c.rounds, c.Count))
	}
	r.Recommendation = c.recommend(scores, complete)
	return r
}

func (c *comparison) benchmarkTable(scores []score) report.Table {
	table := report.Table{
		Title: "Benchmarks", Caption: "Time per operation with sync, and each flavor's speed against it: above 1× is faster.",
		Columns: []string{"benchmark", baseline},
	}
	summary := []report.Cell{report.Text("geomean"), {}}
	for _, s := range scores {
		table.Columns, summary = append(table.Columns, s.name), append(summary, s.overall.Cell())
	}
	severalPackages := slices.ContainsFunc(c.benchmarks, func(b benchmark) bool { return b.pkg != c.benchmarks[0].pkg })
	for _, b := range c.benchmarks {
		name := b.name
		if severalPackages {
			name = c.shortPath(b.pkg) + "." + name
		}
		costs := slices.DeleteFunc(slices.Clone(c.contenders[0].costs[b]), func(ns float64) bool { return ns == 0 })
		cells := []report.Cell{report.Text(name), report.Nanoseconds(report.Median(costs))}
		for _, s := range scores {
			cells = append(cells, s.ratios[b].Cell())
		}
		table.Add(cells...)
	}
	if len(c.benchmarks) > 1 {
		table.AddSummary(summary...)
	}
	return table
}

// shortPath is a package's name, unless another has it too.
func (t *trial) shortPath(importPath string) string {
	names, name := map[string]int{}, importPath
	for _, p := range t.packages {
		if names[p.Name]++; p.Path == importPath {
			name = p.Name
		}
	}
	if names[name] > 1 {
		return importPath
	}
	return name
}

// recommend picks the fastest flavor that gains somewhere and loses nowhere.
func (c *comparison) recommend(scores []score, complete bool) []string {
	switch {
	case len(c.running()) == 1:
		return []string{"Stay with sync: no flavor got through the tests and benchmarks."}
	case c.rounds < report.MinRounds && !complete:
		return []string{"None yet: too few rounds were completed."}
	case c.rounds < report.MinRounds:
		return []string{fmt.Sprintf("Stay with sync for now: it takes -count %d or more to tell a difference from noise.", report.MinRounds)}
	}
	var best, mixed *score
	for _, s := range scores {
		leader := &best
		if s.slower > 0 {
			leader = &mixed
		}
		if s.faster > 0 && s.overall.Center > 1 && (*leader == nil || s.overall.Center > (*leader).overall.Center) {
			*leader = &s
		}
	}
	switch {
	case best != nil:
		return []string{
			fmt.Sprintf("Use %s (%s): faster on %d of %d benchmarks, slower on none, %s overall.",
				best.name, best.typeNames(), best.faster, len(c.benchmarks), best.overall.Times()),
			fmt.Sprintf("To make the change, run again with -locks %s -w, or with -diff in place of -w to see it first.", best.name),
		}
	case mixed != nil:
		return []string{fmt.Sprintf("Stay with sync, unless the gains matter more to you than the losses: %s is faster on %d of %d benchmarks "+
			"but slower on %d. -profile and -only can find the one lock that gains.", mixed.name, mixed.faster, len(c.benchmarks), mixed.slower)}
	}
	return []string{"Stay with sync: no flavor is clearly faster on these benchmarks. -profile shows whether they wait for a lock at all."}
}
