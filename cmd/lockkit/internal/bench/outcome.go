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
func longest(s workload.Sample) float64 { return s.Longest }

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

// speedup returns lock's throughput over base's.
func (o outcome) speedup(lock, base workload.Contender) report.Ratio {
	return report.Speedup(o.series(base, cost), o.series(lock, cost))
}

type outcomes []outcome

func (all outcomes) where(keep func(workload.Cell) bool) outcomes {
	return slices.DeleteFunc(slices.Clone(all), func(o outcome) bool { return !keep(o.Cell) })
}

// ranBy returns the cells that lock ran.
func (all outcomes) ranBy(lock workload.Contender) outcomes {
	return slices.DeleteFunc(slices.Clone(all), func(o outcome) bool { return !o.has(lock) })
}

// speedup returns the geometric mean of lock's throughput over base's.
func (all outcomes) speedup(lock, base workload.Contender) report.Ratio {
	var theirs, ours [][]float64
	for _, o := range all {
		theirs, ours = append(theirs, o.series(base, cost)), append(ours, o.series(lock, cost))
	}
	return report.MeanSpeedup(theirs, ours)
}

// freeShare returns how much of its cores the process usually got, or NaN.
func (all outcomes) freeShare() float64 {
	shares := make([]float64, len(all))
	for i, o := range all {
		shares[i] = o.freeShare
	}
	return report.Median(shares)
}

// extremes returns the cells where lock did worst and best against base.
func (all outcomes) extremes(lock, base workload.Contender) (worst, best outcome) {
	bySpeedup := func(a, b outcome) int {
		return cmp.Compare(a.speedup(lock, base).Center, b.speedup(lock, base).Center)
	}
	return slices.MinFunc(all, bySpeedup), slices.MaxFunc(all, bySpeedup)
}
