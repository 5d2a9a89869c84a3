package bench

import (
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
)

// legend explains each column that tables have, and how a ratio is written.
func (p *Plan) legend(tables []report.Table) (legend []report.Fact) {
	base := p.baseline().Name + "'s"
	for _, entry := range [][2]string{
		{"cells", "a workload × its goroutines, or the geometric mean of (so many) of them"},
		{"lock", "its name for -locks"},
		{"throughput", "operations a second of load, over " + base + "; higher is better"},
		{"p99", "the slowest percent of requests, waits or lone batches, over " + base + "; lower is better"},
		{"CPU time", "of the whole process for each operation, over " + base + "; lower is better"},
		{"where", "the cell of the row's first ratio; each other column has its own worst cell"},
		{"ops/CPU s", "operations for each CPU second, over " + base + "; higher is better"},
		{"product", "throughput times ops/CPU s: under 1×, a gain in one costs more in the other"},
		{"longest wait", "in a round, over " + base + "; lower is better"},
		{"read speed", base + " median wait for a read over this lock's; higher is better"},
		{"vs channel", "throughput over that of a channel with room for one; higher is better"},
		{"best flavor", "of the fixed flavors that ran, sync included, the one with the highest throughput"},
		{"vs best", "the throughput of auto over that flavor's; higher is better"},
		{"ops/s", "of all goroutines together; an operation is " + p.kind.Op},
		{"p99 time", "a request's latency; else a wait; alone, an operation's mean in a short batch"},
		{"CPU/op", "processor time of the whole process for each operation"},
		{"p99.9 wait", "the wait that 999 in 1,000 did not exceed; waits come from a second, timed pass"},
		{"longest", "the longest wait in a round"},
		{"median read", "the median wait of the one reader"},
		{"fairness", "Jain's index of a round: 1 if all goroutines got equal turns, 1/n if one got all"},
		{"other work", "units a second that goroutines without the lock got done"},
		{"workload", "its name for -workloads"},
		{"what it does", "what each goroutine repeats"},
	} {
		if slices.ContainsFunc(tables, func(t report.Table) bool { return slices.Contains(t.Columns, entry[0]) }) {
			legend = append(legend, report.Fact{Key: entry[0], Value: entry[1]})
		}
	}
	return append(legend, report.Fact{Key: "± (a–b) ~", Value: "± or a range is the spread over the rounds; ~ is no difference beyond the noise"})
}
