package bench

import (
	"math"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// summaryTables returns the kind's headline figures.
func (p *Plan) summaryTables(results outcomes) []report.Table {
	summary := report.Table{
		Title: "Summary", Caption: "Throughput against " + p.baseline().Title + ": geometric means over the cells.", Lead: true,
		Columns: slices.Concat([]string{"workloads", "lock", "cells"}, p.ratioHeadings(), []string{"where"}),
	}
	var waits []report.Table
	for _, h := range p.kind.Headlines {
		if h.Longest {
			waits = append(waits, p.waitTable(h.Title, results.where(h.Covers)))
		} else {
			p.addHeadline(&summary, h, results.where(h.Covers), p.mainLocks())
		}
	}
	p.addHeadline(&summary, workload.Headline{Title: "where every flavor ran"}, p.surveyResults(results), p.locks)
	return append([]report.Table{withoutEmptyColumns(summary)}, waits...)
}

func (p *Plan) addHeadline(t *report.Table, h workload.Headline, results outcomes, locks []workload.Contender) {
	addRows := func(title string, over func(workload.Contender, outcomes) (outcomes, report.Cell)) {
		label := report.Text(title)
		for _, lock := range locks[1:] {
			if ran := results.ranBy(lock); len(ran) > 0 {
				cells, where := over(lock, ran)
				row := []report.Cell{label, report.Text(lock.Name), report.Number("%d", len(cells))}
				t.Add(append(append(row, p.ratioCells(cells, lock)...), where)...)
				label = report.Cell{}
			}
		}
	}
	addRows(h.Title, func(_ workload.Contender, ran outcomes) (outcomes, report.Cell) { return ran, report.Cell{} })
	if h.Worst && len(results) > 1 {
		addRows(h.Title+": worst", func(lock workload.Contender, ran outcomes) (outcomes, report.Cell) {
			worst, _ := ran.extremes(lock, p.baseline())
			return outcomes{worst}, report.Text(worst.String())
		})
	}
}

// waitTable compares the longest waits. Here less is better, so it has no bars.
func (p *Plan) waitTable(title string, results outcomes) report.Table {
	base := p.baseline()
	t := report.Table{
		Title: title, Caption: "The median of each round's longest wait. Below 1× is shorter.", Lead: true,
		Columns: []string{"workload × goroutines", "lock", "longest", base.Name + "'s", "ratio"},
	}
	for _, o := range results {
		label := report.Text(o.String())
		for _, lock := range p.mainLocks()[1:] {
			if !o.has(lock) || math.IsNaN(o.median(lock, longest)) {
				continue
			}
			t.Add(label, report.Text(lock.Name),
				report.Nanoseconds(o.median(lock, longest)), report.Nanoseconds(o.median(base, longest)),
				report.Number("%v", report.Speedup(o.series(lock, longest), o.series(base, longest))))
			label = report.Cell{}
		}
	}
	return t
}
