package bench

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// A process that gets less than busyShare of its cores is not alone on them.
const busyShare = 0.75

// report presents the results of a run, which cause cut short unless it is nil.
func (p *Plan) report(results outcomes, cause error) *report.Report {
	r := &report.Report{
		Title: "lockkit bench: " + p.kind.Name,
		Facts: []report.Fact{
			{Key: "goos", Value: runtime.GOOS},
			{Key: "goarch", Value: runtime.GOARCH},
			{Key: "cpu", Value: cpuName()},
			{Key: "cpus", Value: fmt.Sprintf("%d, GOMAXPROCS %d", runtime.NumCPU(), runtime.GOMAXPROCS(0))},
			{Key: "go", Value: runtime.Version()},
			{Key: "rounds", Value: fmt.Sprintf("%d of %v", p.rounds, p.time)},
		},
		Results: p.rawResults(results), AnswerFirst: true,
	}
	// A mean has only the rounds that all its cells have, so one cut short would make it noise.
	if settled := results.settled(); len(settled) > 0 {
		results = settled
	}
	if len(results) > 0 {
		r.Tables = p.tables(results)
		r.Legend, r.Chart = p.legend(r.Tables), p.chart(results)
	}
	interrupted := errors.Is(cause, context.Canceled)
	switch {
	case interrupted:
		r.Notes = append(r.Notes, fmt.Sprintf("Interrupted: this covers %d of %d cells.", len(results), len(p.cells)))
	case cause != nil:
		r.Recommendation = []string{fmt.Sprintf("None, because the run broke off: %v.", cause)}
	}
	if cause == nil || interrupted {
		r.Recommendation = p.recommend(results)
	}
	if free := results.freeShare(); free < busyShare {
		r.Recommendation = append(r.Recommendation, fmt.Sprintf("The machine was busy or throttled: the process got only %.0f%% of its cores' time. "+
			"Goroutines then contend less than they would, so measure again when it is quiet.", 100*free))
	}
	return r
}

// fewRows is how many rows of cells are shown without being asked for.
const fewRows = 12

// tables returns the answer, and then whatever detail is wanted.
func (p *Plan) tables(results outcomes) []report.Table {
	tables := []report.Table{p.answer(results), p.losses(results)}
	rows := 0
	for _, o := range results {
		rows += len(o.locks)
	}
	if p.verbose {
		tables = slices.Concat(tables, p.summaries(results), []report.Table{p.chooserTable(results)})
	}
	if p.verbose || rows <= fewRows {
		tables = slices.Concat(tables, p.cellTables(results), []report.Table{workloadTable(results)})
	}
	return slices.DeleteFunc(tables, func(t report.Table) bool { return len(t.Rows) == 0 && t.Caption == "" })
}

// rawResults names the rounds as "go test -bench" names the same workloads.
func (p *Plan) rawResults(results outcomes) (raw []report.Result) {
	suffix := ""
	if procs := runtime.GOMAXPROCS(0); procs > 1 {
		suffix = "-" + strconv.Itoa(procs)
	}
	for _, o := range results {
		for _, lock := range o.locks {
			for _, round := range o.rounds {
				sample := round[lock.Name]
				result := report.Result{Name: p.kind.Title + "/" + workload.BenchmarkName(o.Cell, lock) + suffix, Iterations: sample.Ops}
				for unit, value := range sample.Metrics() {
					result.Values = append(result.Values, report.Value{Value: value, Unit: unit})
				}
				raw = append(raw, result)
			}
		}
	}
	return raw
}
