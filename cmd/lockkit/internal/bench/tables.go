package bench

import (
	"math"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

func (p *Plan) baseline() workload.Contender { return p.locks[0] }

// withRole returns the first of the plan's locks that has role.
func (p *Plan) withRole(role workload.Role) (lock workload.Contender, ok bool) {
	i := slices.IndexFunc(p.locks, func(lock workload.Contender) bool { return lock.Role == role })
	if i < 0 {
		return lock, false
	}
	return p.locks[i], true
}

// mainLocks returns the locks that run every cell that they fit.
func (p *Plan) mainLocks() []workload.Contender {
	return slices.DeleteFunc(slices.Clone(p.locks), p.surveyOnly)
}

// surveyResults returns the cells where more than the main locks ran.
func (p *Plan) surveyResults(results outcomes) outcomes {
	return slices.DeleteFunc(slices.Clone(results), func(o outcome) bool { return !slices.ContainsFunc(o.locks, p.surveyOnly) })
}

// cellTables returns a table for each group, and one for the survey of flavors.
func (p *Plan) cellTables(results outcomes) (tables []report.Table) {
	for _, g := range p.kind.Groups {
		inGroup := results.where(func(c workload.Cell) bool { return c.Group == g.Name })
		tables = append(tables, p.cellTable(g.Title, inGroup, p.mainLocks()))
	}
	return append(tables, p.cellTable("Every flavor", p.surveyResults(results), p.locks))
}

// cellTable has a row for each lock on each cell.
func (p *Plan) cellTable(title string, results outcomes, locks []workload.Contender) report.Table {
	t := report.Table{Title: title, Columns: slices.Concat(
		[]string{"workload × goroutines", "lock", "throughput"}, p.ratioHeadings(),
		[]string{"CPU/op", "p99.9 wait", "longest", "fairness", "other work"},
	)}
	for _, o := range results {
		label := report.Text(o.String())
		for _, lock := range locks {
			if !o.has(lock) {
				continue
			}
			show := func(as func(float64) report.Cell, f figure) report.Cell {
				if v := o.median(lock, f); !math.IsNaN(v) {
					return as(v)
				}
				return report.Cell{}
			}
			t.Add(slices.Concat(
				[]report.Cell{label, report.Text(lock.Name), report.PerSecond(1e9 / o.median(lock, cost))},
				p.ratioCells(outcomes{o}, lock),
				[]report.Cell{
					show(report.Nanoseconds, func(s workload.Sample) float64 { return s.CPU }),
					show(report.Nanoseconds, func(s workload.Sample) float64 { return s.Tail }),
					show(report.Nanoseconds, longest),
					show(twoDecimals, func(s workload.Sample) float64 { return s.Fairness }),
					show(report.PerSecond, func(s workload.Sample) float64 { return s.Other }),
				})...)
			label = report.Cell{}
		}
	}
	return withoutEmptyColumns(t)
}

func twoDecimals(v float64) report.Cell { return report.Number("%.2f", v) }

func (p *Plan) ratioHeadings() []string {
	peer, _ := p.withRole(workload.FIFOPeer)
	return []string{"vs " + p.baseline().Name, "vs " + peer.Name}
}

// ratioCells compares lock, over results, with the baseline and the FIFO peer.
func (p *Plan) ratioCells(results outcomes, lock workload.Contender) []report.Cell {
	cells := make([]report.Cell, 2)
	if lock.Role != workload.Baseline {
		cells[0] = results.speedup(lock, p.baseline()).Cell()
	}
	if peer, ok := p.withRole(workload.FIFOPeer); ok && lock.FIFO {
		cells[1] = results.speedup(lock, peer).Cell()
	}
	return cells
}

func withoutEmptyColumns(t report.Table) report.Table {
	for i := len(t.Columns) - 1; i >= 0; i-- {
		if slices.ContainsFunc(t.Rows, func(r report.Row) bool { return r.Cells[i] != report.Cell{} }) {
			continue
		}
		t.Columns = slices.Delete(t.Columns, i, i+1)
		for r := range t.Rows {
			t.Rows[r].Cells = slices.Delete(t.Rows[r].Cells, i, i+1)
		}
	}
	return t
}
