package bench

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// A judgement compares the adaptive lock with the best fixed flavor of each cell.
// Each cell has only those two locks: auto, and the flavor under the name of hindsight.
type judgement struct {
	auto    workload.Contender
	cells   outcomes
	flavors map[string]string // the best, by cell
}

// hindsight is the chooser that is always right. No flavor can have its name.
var hindsight = workload.Contender{Name: "(best)"}

// judge covers the cells where the adaptive lock and a named flavor ran. The
// baseline counts as a flavor, since it can be chosen by name too.
func (p *Plan) judge(results outcomes) judgement {
	auto, _ := p.withRole(workload.Auto)
	j := judgement{auto: auto, flavors: map[string]string{}}
	for _, o := range results.ranBy(auto) {
		fixed := slices.DeleteFunc(slices.Clone(o.locks), func(lock workload.Contender) bool { return lock.Role != workload.Flavor })
		if len(fixed) == 0 {
			continue
		}
		best := slices.MinFunc(append(fixed, p.baseline()), func(a, b workload.Contender) int {
			return cmp.Compare(o.median(a, cost), o.median(b, cost))
		})
		pair := outcome{Cell: o.Cell}
		for _, round := range o.rounds {
			pair.rounds = append(pair.rounds, map[string]workload.Sample{auto.Name: round[auto.Name], hindsight.Name: round[best.Name]})
		}
		j.cells, j.flavors[o.String()] = append(j.cells, pair), best.Name
	}
	return j
}

func (j judgement) ratio(cells outcomes) report.Ratio {
	return cells.ratio(throughput, j.auto, hindsight)
}

func (j judgement) worst() outcome { return j.cells.worst(throughput, j.auto, hindsight)[0] }

func (p *Plan) chooserVerdict(results outcomes) string {
	j := p.judge(results)
	if len(j.cells) == 0 {
		return ""
	}
	worst := j.worst()
	verdict := fmt.Sprintf("Against the best fixed flavor of each cell, auto has %s the throughput %s, and at worst %s (%s on %v).",
		j.ratio(j.cells).Times(), j.cells.scope(), j.ratio(outcomes{worst}).Times(), j.flavors[worst.String()], worst.Cell)
	if len(j.cells) < len(results) {
		verdict += " -locks all judges every cell."
	}
	return verdict
}

func (p *Plan) chooserTable(results outcomes) report.Table {
	t := report.Table{Title: "auto against the best fixed flavor of each cell", Columns: []string{"cells", "best flavor", "vs best"}}
	j := p.judge(results)
	for _, o := range j.cells {
		t.Add(report.Text(o.String()), report.Text(j.flavors[o.String()]), j.ratio(outcomes{o}).Cell())
	}
	if len(j.cells) > 1 {
		worst := j.worst()
		t.AddSummary(report.Text("mean"), report.Cell{}, j.ratio(j.cells).Cell())
		t.AddSummary(report.Text("worst"), report.Text(j.flavors[worst.String()]), j.ratio(outcomes{worst}).Cell())
	}
	return t
}
