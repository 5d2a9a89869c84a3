package bench

import (
	"math"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// cellTables returns a table for each group, and one for the survey of flavors.
func (p *Plan) cellTables(results outcomes) (tables []report.Table) {
	for _, g := range p.kind.Groups {
		inGroup := results.where(func(c workload.Cell) bool { return c.Group == g.Name })
		tables = append(tables, p.cellTable(g.Title, inGroup, p.mainLocks()))
	}
	survey := results.filter(func(o outcome) bool { return slices.ContainsFunc(o.locks, p.surveyOnly) })
	return append(tables, p.cellTable("Every flavor", survey, p.locks))
}

// figures are the columns that show a lock's own numbers.
var figures = []struct {
	heading string
	show    func(float64) report.Cell
	figure
}{
	{"p99 time", report.Nanoseconds, p99},
	{"CPU/op", report.Nanoseconds, cpu},
	{"p99.9 wait", report.Nanoseconds, func(s workload.Sample) float64 { return s.Tail }},
	{"longest", report.Nanoseconds, longest},
	{"median read", report.Nanoseconds, read},
	{"fairness", func(v float64) report.Cell { return report.Number("%.2f", v) }, func(s workload.Sample) float64 { return s.Fairness }},
	{"other work", report.PerSecond, func(s workload.Sample) float64 { return s.Other }},
}

// cellTable has a row for each lock on each cell.
func (p *Plan) cellTable(title string, results outcomes, locks []workload.Contender) report.Table {
	t := report.Table{Title: title, Columns: []string{"cells", "lock", "ops/s", throughput.heading, "vs channel"}}
	for _, f := range figures {
		t.Columns = append(t.Columns, f.heading)
	}
	channel, _ := p.withRole(workload.FIFOPeer)
	for _, o := range results {
		label := report.Text(o.String())
		for _, lock := range locks {
			if !o.has(lock) {
				continue
			}
			row := []report.Cell{label, report.Text(lock.Name), report.PerSecond(1e9 / o.median(lock, cost)), {}, {}}
			if lock.Role != workload.Baseline {
				row[3] = o.ratio(throughput, lock, p.baseline()).Cell()
			}
			if lock.FIFO && o.has(channel) {
				row[4] = o.ratio(throughput, lock, channel).Cell()
			}
			for _, f := range figures {
				var cell report.Cell
				if v := o.median(lock, f.figure); !math.IsNaN(v) {
					cell = f.show(v)
				}
				row = append(row, cell)
			}
			t.Add(row...)
			label = report.Cell{}
		}
	}
	return withoutEmptyColumns(t)
}

// workloadTable says what the workloads do.
func workloadTable(results outcomes) report.Table {
	t := report.Table{
		Title: "Workloads", Caption: "Work is in units of one multiplication and addition: about 1 ns.",
		Columns: []string{"workload", "what it does"}, Detail: true,
	}
	for i, o := range results {
		if i == 0 || o.Name != results[i-1].Name {
			t.Add(report.Text(o.Name), report.Text(o.Summary))
		}
	}
	return t
}

// withoutEmptyColumns leaves a table without rows as it is.
func withoutEmptyColumns(t report.Table) report.Table {
	for i := len(t.Columns) - 1; i >= 0 && len(t.Rows) > 0; i-- {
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
