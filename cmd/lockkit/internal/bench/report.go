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
		Results: p.rawResults(results),
	}
	if len(results) > 0 {
		tables := slices.Concat([]report.Table{legend(results)}, p.cellTables(results), p.summaryTables(results))
		r.Tables = slices.DeleteFunc(tables, func(t report.Table) bool { return len(t.Rows) == 0 })
		r.Notes = []string{
			fmt.Sprintf("Throughput counts operations, each %s. Ratios compare throughput, so above 1× is faster.", p.kind.Op),
			report.NoiseNote,
			"CPU/op is the processor time of the whole process. Waits come from a separate, timed pass. " +
				"Fairness is Jain's index over one round: 1 if all goroutines got equal turns, 1/n if one got them all.",
		}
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

// legend says what the workloads do.
func legend(results outcomes) report.Table {
	t := report.Table{
		Title: "Workloads", Caption: "Work is in units of one multiplication and addition: about 1 ns.",
		Columns: []string{"workload", "what each goroutine repeats"}, Detail: true,
	}
	for i, o := range results {
		if i == 0 || o.Name != results[i-1].Name {
			t.Add(report.Text(o.Name), report.Text(o.Summary))
		}
	}
	return t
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
