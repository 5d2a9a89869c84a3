package try

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// Unless -timeout says otherwise, a flavor hangs if it takes this many times as long
// as the baseline did, and this much more. The baseline's tests get what go test gives.
const (
	hangFactor    = 10
	hangAllowance = 30 * time.Second
	baselineLimit = 10 * time.Minute
)

// A contender is the baseline or a flavor, and how it has fared.
type contender struct {
	flavor
	binaries []binary
	status   string                  // of its tests
	problem  error                   // why it is out
	costs    map[benchmark][]float64 // ns/op, by round
}

type benchmark struct{ pkg, name string }

// A comparison is the measurements so far.
type comparison struct {
	*trial
	contenders []*contender // the baseline first
	idle       []string     // flavors with no lock to swap
	benchmarks []benchmark
	results    []report.Result
	rounds     int // those completed
	cpu        string
}

func (t *trial) compare(ctx context.Context) error {
	flavors, idle, err := t.usableFlavors()
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(t.testedPackages(), t.hasBenchmarks) {
		return t.noBenchmarks()
	}
	c := &comparison{trial: t, idle: idle}
	for _, f := range append([]flavor{{name: baseline}}, flavors...) {
		c.contenders = append(c.contenders, &contender{flavor: f, status: "not run", costs: map[benchmark][]float64{}})
	}
	if err = c.qualify(ctx); err == nil {
		err = c.measure(ctx)
	}
	if err != nil && ctx.Err() == nil && c.rounds == 0 {
		return err
	}
	return cmp.Or(err, t.finish(c.report(err == nil)))
}

func (t *trial) limit(baselineTook time.Duration) time.Duration {
	return cmp.Or(t.Timeout, (hangFactor*baselineTook + hangAllowance).Round(time.Second))
}

// qualify builds each contender, and runs its tests.
func (c *comparison) qualify(ctx context.Context) error {
	pkgs := c.testedPackages()
	limits := slices.Repeat([]time.Duration{cmp.Or(c.Timeout, baselineLimit)}, len(pkgs))
	for _, k := range c.contenders {
		c.announce("building and testing with %s", k.name)
		swaps, err := c.swapsFor(k.flavor)
		if err != nil {
			return err
		}
		if k.binaries, err = c.build(ctx, pkgs, swaps); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil && k.name == baseline {
			return fmt.Errorf("the code does not compile as it is; fix this first:\n%w", err)
		} else if err != nil {
			k.status, k.problem = "does not build", fmt.Errorf("%s does not build:\n%w", k.name, err)
			continue
		}
		for i, b := range k.binaries {
			out, err := c.runTests(ctx, b, limits[i])
			if err := k.judge(err, "tests"); err != nil {
				return err
			}
			if k.problem != nil {
				break
			}
			if k.name == baseline {
				limits[i] = c.limit(out.took)
			}
		}
		if k.problem == nil {
			k.status = "pass"
		}
	}
	return nil
}

func (t *trial) swapsFor(f flavor) (rewrite.Swaps, error) {
	if f.name == baseline {
		return nil, nil
	}
	aliases, err := addAliases(t.workspace, f.aliasPackage(), f.in(workspace.Copy))
	return f.swaps(t.locks, workspace.Copy, func(*find.Site) string { return aliases }), err
}

// judge takes the outcome of a run. A failure puts a flavor out; of the baseline,
// it ends the trial.
func (k *contender) judge(err error, what string) error {
	failed, ok := errors.AsType[*failure](err)
	if !ok {
		return err
	}
	if k.name == baseline {
		flag := map[string]string{"tests": "-skip", "benchmarks": "-bench"}[what]
		return fmt.Errorf("the %s fail before any lock is swapped; fix them, or leave them out with %s. In %w", what, flag, err)
	}
	verb := "fail"
	if failed.hungFor > 0 {
		verb = "hang"
	}
	k.status, k.problem = what+" "+verb, fmt.Errorf("with %s the %s %s: %w", k.name, what, verb, err)
	return nil
}

func (c *comparison) running() []*contender {
	return slices.DeleteFunc(slices.Clone(c.contenders), func(k *contender) bool { return k.problem != nil })
}

// measure runs the benchmarks in rounds. Each round starts with another contender,
// so that neither drift nor going first favors one.
func (c *comparison) measure(ctx context.Context) error {
	var measured []int // indexes of binaries
	for i, b := range c.contenders[0].binaries {
		if c.hasBenchmarks(b.pkg) {
			measured = append(measured, i)
		}
	}
	if c.progress != nil { // its estimate must not count the builds
		c.progress.Clear()
		c.progress = report.NewProgress(c.stderr)
	}
	limits := map[int]time.Duration{}
	for ; c.rounds < c.Count && len(c.running()) > 1; c.rounds++ {
		round := fmt.Sprintf("benchmarks, round %d of %d", c.rounds+1, c.Count)
		if c.progress == nil {
			c.announce("%s", round)
		}
		for n, i := range measured {
			order := c.running()
			for turn := range order {
				k := order[(c.rounds+turn)%len(order)]
				c.progress.Step((c.rounds*len(measured)+n)*len(order)+turn, c.Count*len(measured)*len(order),
					fmt.Sprintf("%s: %s with %s", round, k.binaries[i].pkg.Name, k.name))
				out, err := c.runBenchmarks(ctx, k.binaries[i], cmp.Or(limits[i], c.Timeout))
				if err := k.judge(err, "benchmarks"); err != nil {
					c.record(k, k.binaries[i].pkg.Path, out)
					return err
				}
				if k.name == baseline {
					limits[i] = c.limit(out.took)
				}
				c.record(k, k.binaries[i].pkg.Path, out)
			}
		}
		if len(c.benchmarks) == 0 {
			return c.noBenchmarks()
		}
	}
	return nil
}

func (c *comparison) record(k *contender, pkg string, out *transcript) {
	c.cpu = cmp.Or(c.cpu, out.cpu)
	for _, result := range out.results {
		result.Config = []report.Fact{{Key: "pkg", Value: pkg}, {Key: "lock", Value: k.name}}
		c.results = append(c.results, result)
		b, cost := benchmark{pkg, result.Name}, nanosPerOp(result)
		if cost <= 0 || len(k.costs[b]) > c.rounds {
			continue
		}
		if k.name == baseline && k.costs[b] == nil {
			c.benchmarks = append(c.benchmarks, b)
		}
		skipped := make([]float64, c.rounds-len(k.costs[b]))
		k.costs[b] = append(append(k.costs[b], skipped...), cost)
	}
}
