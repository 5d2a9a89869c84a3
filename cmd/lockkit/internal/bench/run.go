package bench

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// Run measures, and reports. If ctx ends or a workload comes out wrong, it
// returns the cause together with a report of the rounds so far.
func (p *Plan) Run(ctx context.Context, progress *report.Progress) (*report.Report, error) {
	defer progress.Clear()
	r := runner{Plan: p, progress: progress}
	for _, c := range p.cells {
		r.steps += p.rounds * len(p.locksOn(c))
	}
	var results []outcome
	var err error
	for _, c := range p.cells {
		var o outcome
		if o, err = r.measure(ctx, c); len(o.rounds) > 0 {
			results = append(results, o)
		}
		if err != nil {
			break
		}
	}
	return p.report(results, err), err
}

// probeTime is how long each cell first spends on seeing whether the cores are free.
const probeTime = 30 * time.Millisecond

type runner struct {
	*Plan
	progress    *report.Progress
	done, steps int
}

// measure runs the rounds of one cell. Every lock runs once in each round, so
// that all see the same machine, and a different one goes first each time.
func (r *runner) measure(ctx context.Context, c workload.Cell) (outcome, error) {
	defer trial.SetProcs(c.Procs)()
	o := outcome{Cell: c, locks: r.locksOn(c), freeShare: workload.FreeShare(ctx, adaptive.Detect().Cores, min(r.time, probeTime))}
	for n := range r.rounds {
		round := make(map[string]workload.Sample, len(o.locks))
		for i := range o.locks {
			lock := o.locks[(n+i)%len(o.locks)]
			r.progress.Step(r.done, r.steps, fmt.Sprintf("%v, round %d, %s", c, n+1, lock.Name))
			sample, err := lock.Measure(ctx, c, r.time)
			if err != nil && !errors.Is(err, ctx.Err()) {
				err = fmt.Errorf("%s failed on %v: %w", lock.Name, c, err)
			}
			if err != nil {
				return o, err
			}
			round[lock.Name] = sample
			r.done++
		}
		o.rounds = append(o.rounds, round)
	}
	return o, nil
}
