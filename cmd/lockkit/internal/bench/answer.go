package bench

import (
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// loads divide the cells, in the order of how often programs meet them.
var loads = []workload.Headline{
	{Title: "uncontended", Covers: func(c workload.Cell) bool { return !c.Contended() }},
	{Title: "bursts", Covers: func(c workload.Cell) bool { return c.Bursty() }},
	{Title: "saturated", Covers: func(c workload.Cell) bool { return c.Contended() && !c.Bursty() }},
}

// subjects returns the locks that the answer is about: those asked for, or else the
// adaptive one, unless it has no flavors and is itself only there for comparison.
func (p *Plan) subjects() []workload.Contender {
	if auto, ok := p.withRole(workload.Auto); ok && slices.ContainsFunc(p.locks, p.surveyOnly) {
		return []workload.Contender{auto}
	}
	return p.locks[1:]
}

// featured returns the one lock whose losses are listed, and that is charted.
func (p *Plan) featured(results outcomes) workload.Contender {
	if best, ok := p.bestReplacement(results); ok {
		return best
	}
	return p.locks[min(1, len(p.locks)-1)]
}

// answer has a row for each load and subject, and for a flavor that beats them.
func (p *Plan) answer(results outcomes) report.Table {
	c := comparison{mainMeasures, p.subjects(), p.baseline()}
	if best, ok := p.bestReplacement(results.settled()); ok && p.surveyOnly(best) {
		c.locks = append(c.locks, best)
	}
	t := c.table("Against " + c.base.Title)
	for _, load := range loads {
		c.addMeans(&t, load.Title, results.where(load.Covers))
	}
	return withoutEmptyColumns(t)
}

// margin is how much worse than the baseline a figure may be without counting as a
// loss. Among a hundred figures, some are significant by chance.
const margin = 1.05

func isLoss(r report.Ratio) bool { return r.Worse() && max(r.Center, 1/r.Center) > margin }

// losses lists the cells where the featured lock is worse in some measure: all of
// them, or in brief the worst of each load in each measure.
func (p *Plan) losses(results outcomes) report.Table {
	results = results.settled()
	lock, base := p.featured(results), p.baseline()
	if results = results.ranBy(lock); len(results) == 0 || lock.Role == workload.Baseline {
		return report.Table{}
	}
	lost, worst := map[string]bool{}, map[string]bool{}
	for _, load := range loads {
		for _, m := range mainMeasures {
			ranked := results.where(load.Covers).ranked(m, lock, base)
			for i, o := range ranked.filter(func(o outcome) bool { return isLoss(o.ratio(m, lock, base)) }) {
				lost[o.String()] = true
				worst[o.String()] = worst[o.String()] || i == 0
			}
		}
	}
	t := report.Table{
		Title:   "Where " + lock.Title + " loses",
		Caption: fmt.Sprintf("By over %.0f%% and beyond the noise: in %d of %d cells.", 100*(margin-1), len(lost), len(results)),
	}
	c := comparison{measures: mainMeasures, base: base}
	for _, o := range results {
		if worst[o.String()] || p.verbose && lost[o.String()] {
			t.Columns = c.columns("cells")
			t.Add(c.row(outcomes{o}, lock, report.Text(o.String()))...)
		}
	}
	if len(t.Rows) < len(lost) {
		t.Caption += " These are the worst; -v gives every cell."
	}
	return t
}

// chart compares the featured lock with the baseline in each load and its cells.
func (p *Plan) chart(results outcomes) report.Table {
	lock := p.featured(results)
	c := comparison{measures: mainMeasures, base: p.baseline()}
	t := report.Table{Title: lock.Title + " against " + c.base.Title, Columns: c.columns("workload × goroutines")}
	for _, load := range loads {
		cells := results.where(load.Covers).ranBy(lock)
		if len(cells) > 0 {
			t.AddSummary(c.row(cells, lock, report.Text(load.Title+": mean"))...)
		}
		for _, o := range cells {
			t.Add(c.row(outcomes{o}, lock, report.Text(o.String()))...)
		}
	}
	return t
}
