package bench

import (
	"cmp"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// An outcome is the finished rounds of one cell.
type outcome struct {
	workload.Cell
	locks  []workload.Contender
	rounds []map[string]workload.Sample // by the lock's name

	freeShare float64 // how much of its cores the process could get just before
}

// A figure picks one number from a sample.
type figure func(workload.Sample) float64

func cost(s workload.Sample) float64    { return s.Cost }
func cpu(s workload.Sample) float64     { return s.CPU }
func p99(s workload.Sample) float64     { return s.P99 }
func longest(s workload.Sample) float64 { return s.Longest }
func read(s workload.Sample) float64    { return s.Read }

// A measure is a column of ratios. Its figure is always a cost, and the ratio is
// either of that cost or of its inverse.
type measure struct {
	heading string
	figure
	asCost bool
}

var (
	throughput   = measure{"throughput", cost, false}
	tail         = measure{"p99", p99, true}
	cpuTime      = measure{"CPU time", cpu, true}
	perCPUSecond = measure{"ops/CPU s", cpu, false}
	product      = measure{"product", func(s workload.Sample) float64 { return s.Cost * s.CPU }, false}
	longestWait  = measure{"longest wait", longest, true}
	readSpeed    = measure{"read speed", read, false}

	// mainMeasures are those of the answer.
	mainMeasures = []measure{throughput, tail, cpuTime}
)

func (o outcome) has(lock workload.Contender) bool {
	_, ok := o.rounds[0][lock.Name]
	return ok
}

// series returns lock's figure in each round.
func (o outcome) series(lock workload.Contender, f figure) []float64 {
	values := make([]float64, len(o.rounds))
	for i, round := range o.rounds {
		values[i] = f(round[lock.Name])
	}
	return values
}

func (o outcome) median(lock workload.Contender, f figure) float64 {
	return report.Median(o.series(lock, f))
}

// ratio compares lock with base.
func (o outcome) ratio(m measure, lock, base workload.Contender) report.Ratio {
	return outcomes{o}.ratio(m, lock, base)
}

type outcomes []outcome

func (all outcomes) filter(keep func(outcome) bool) outcomes {
	return slices.DeleteFunc(slices.Clone(all), func(o outcome) bool { return !keep(o) })
}

func (all outcomes) where(keep func(workload.Cell) bool) outcomes {
	return all.filter(func(o outcome) bool { return keep(o.Cell) })
}

// settled returns the cells with enough rounds to tell a difference from noise.
func (all outcomes) settled() outcomes {
	return all.filter(func(o outcome) bool { return len(o.rounds) >= report.MinRounds })
}

// ranBy returns the cells that lock ran.
func (all outcomes) ranBy(lock workload.Contender) outcomes {
	return all.filter(func(o outcome) bool { return o.has(lock) })
}

// measured returns the cells in which both locks have a figure for m.
func (all outcomes) measured(m measure, lock, base workload.Contender) outcomes {
	return all.filter(func(o outcome) bool { return o.median(lock, m.figure) > 0 && o.median(base, m.figure) > 0 })
}

// ratio compares lock with base, in the geometric mean of the measured cells.
func (all outcomes) ratio(m measure, lock, base workload.Contender) report.Ratio {
	var theirs, ours [][]float64
	for _, o := range all.measured(m, lock, base) {
		theirs, ours = append(theirs, o.series(base, m.figure)), append(ours, o.series(lock, m.figure))
	}
	r := report.MeanSpeedup(theirs, ours)
	if m.asCost {
		return r.AsCost()
	}
	return r
}

// freeShare returns how much of its cores the process usually got, or NaN.
func (all outcomes) freeShare() float64 {
	shares := make([]float64, len(all))
	for i, o := range all {
		shares[i] = o.freeShare
	}
	return report.Median(shares)
}

// ranked returns the measured cells, from lock's worst against base to its best.
func (all outcomes) ranked(m measure, lock, base workload.Contender) outcomes {
	all = all.measured(m, lock, base)
	gains := map[string]float64{}
	for _, o := range all {
		gains[o.String()] = report.Speedup(o.series(base, m.figure), o.series(lock, m.figure)).Center
	}
	slices.SortStableFunc(all, func(a, b outcome) int { return cmp.Compare(gains[a.String()], gains[b.String()]) })
	return all
}

// worst returns the first of [outcomes.ranked], if there is any.
func (all outcomes) worst(m measure, lock, base workload.Contender) outcomes {
	all = all.ranked(m, lock, base)
	return all[:min(len(all), 1)]
}
