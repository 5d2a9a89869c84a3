package try

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
)

// Unless -timeout says otherwise, a flavor hangs if it takes this many times as long
// as the baseline did, and this much more. The baseline's tests get what go test gives.
const (
	hangFactor    = 10
	hangAllowance = 30 * time.Second
	baselineLimit = 10 * time.Minute
)

// A contender is the baseline or a flavor in place of some locks, and how it has fared.
type contender struct {
	swap.Flavor
	locks    []*find.Lock
	binaries map[build]swap.Binary
	status   string                   // of its tests
	problem  error                    // why it is out
	costs    map[*benchmark][]float64 // ns/op, by round; 0 where it has none
	findings map[*benchmark]finding
}

// A build is a package's test binary, with its functions in one of many orders.
type build struct {
	pkg    *find.Package
	layout int
}

func newContender(f swap.Flavor, locks []*find.Lock) *contender {
	return &contender{
		Flavor: f, locks: slices.DeleteFunc(slices.Clone(locks), func(l *find.Lock) bool { return !f.Replaces(l) }),
		status: "not run", binaries: map[build]swap.Binary{}, costs: map[*benchmark][]float64{}, findings: map[*benchmark]finding{},
	}
}

// A benchmark is one line of results.
type benchmark struct {
	pkg        *find.Package
	name       string
	function   string // the name that -bench matches: without GOMAXPROCS
	iterations int64
	takes      map[*find.Lock]float64 // acquisitions for each operation
}

// A comparison is the measurements so far.
type comparison struct {
	*trial
	contenders []*contender // the baseline first
	narrowed   *contender   // one of them with fewer locks
	idle       []string     // flavors with no lock to swap
	benchmarks []*benchmark
	results    []report.Result
	rounds     int  // those completed
	counted    bool // the benchmarks' takes are known
	cpu        string
	notes      []string
	flaky      bool                            // some test failed now and then
	limits     map[*find.Package]time.Duration // for a run of the benchmarks

	// rerun returns the costs of some benchmarks of one build. Tests simulate it.
	rerun func(context.Context, *contender, build, []*benchmark) (map[string]float64, error)
}

func (t *trial) compare(ctx context.Context) error {
	flavors, idle, err := t.usableFlavors()
	if err != nil {
		return err
	}
	if !slices.ContainsFunc(t.Tested(), t.hasBenchmarks) {
		return t.noBenchmarks()
	}
	c := &comparison{trial: t, idle: idle, limits: map[*find.Package]time.Duration{}}
	c.rerun = c.buildAndRerun
	for _, f := range append([]swap.Flavor{{Name: baseline}}, flavors...) {
		c.contenders = append(c.contenders, newContender(f, t.Locks))
	}
	for _, step := range []func(context.Context) error{c.qualify, c.measure, c.census, c.decide} {
		if err = step(ctx); err != nil || len(c.running()) == 1 {
			break
		}
	}
	if err != nil && ctx.Err() == nil && c.rounds == 0 {
		return err
	}
	return cmp.Or(err, t.finish(c.report(err == nil)))
}

func (t *trial) limit(baselineTook time.Duration) time.Duration {
	return cmp.Or(t.Timeout, (hangFactor*baselineTook + hangAllowance).Round(time.Second))
}

// build adds to k's binaries. If they do not compile, k is out.
func (c *comparison) build(ctx context.Context, k *contender, layout int, pkgs ...*find.Package) error {
	swaps, err := c.Swaps(k.Flavor, k.locks)
	if err != nil {
		return err
	}
	binaries, err := c.BuildTests(ctx, pkgs, swaps, layout)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case err != nil && k.Name == baseline:
		return fmt.Errorf("the tests do not build as they are; fix this first:\n%w", err)
	case err != nil:
		k.status, k.problem = "does not build", fmt.Errorf("%s does not build:\n%w", k.Name, err)
	}
	for _, b := range binaries {
		k.binaries[build{b.Package, layout}] = b
	}
	return nil
}

// judge takes the outcome of a run. A failure puts a flavor out; of the baseline,
// it ends the trial.
func (k *contender) judge(err error, what string) error {
	failed, ok := errors.AsType[*failure](err)
	if !ok {
		return err
	}
	if k.Name == baseline {
		flag := map[string]string{"tests": "-skip", "benchmarks": "-bench"}[what]
		return fmt.Errorf("the %s fail before any lock is swapped; fix them, or leave them out with %s. In %w", what, flag, err)
	}
	verb := "fail"
	if failed.hungFor > 0 {
		verb = "hang"
	}
	k.status, k.problem = what+" "+verb, fmt.Errorf("with %s the %s %s: %w", k.Name, what, verb, err)
	return nil
}

func (c *comparison) running() []*contender {
	return slices.DeleteFunc(slices.Clone(c.contenders), func(k *contender) bool { return k.problem != nil })
}

// measure runs the benchmarks in rounds. Each round starts with another contender,
// so that neither drift nor going first favors one.
func (c *comparison) measure(ctx context.Context) error {
	pkgs := slices.DeleteFunc(c.Tested(), func(p *find.Package) bool { return !c.hasBenchmarks(p) })
	if c.progress != nil { // its estimate must not count the builds
		c.progress.Clear()
		c.progress = report.NewProgress(c.stderr)
	}
	for ; c.rounds < c.Count && len(c.running()) > 1; c.rounds++ {
		round := fmt.Sprintf("benchmarks, round %d of %d", c.rounds+1, c.Count)
		if c.progress == nil {
			c.announce("%s", round)
		}
		for n, pkg := range pkgs {
			order := c.running()
			for turn := range order {
				k := order[(c.rounds+turn)%len(order)]
				c.progress.Step((c.rounds*len(pkgs)+n)*len(order)+turn, c.Count*len(pkgs)*len(order),
					fmt.Sprintf("%s: %s with %s", round, pkg.Name, k.Name))
				out, err := c.runBenchmarks(ctx, k.binaries[build{pkg: pkg}], cmp.Or(c.limits[pkg], c.Timeout), c.Bench, c.Benchtime)
				c.record(k, pkg, out)
				if err := k.judge(err, "benchmarks"); err != nil {
					return err
				}
				if k.Name == baseline {
					c.limits[pkg] = c.limit(out.took)
				}
			}
		}
		if len(c.benchmarks) == 0 {
			return c.noBenchmarks()
		}
	}
	return nil
}

func (c *comparison) record(k *contender, pkg *find.Package, out *transcript) {
	c.cpu = cmp.Or(c.cpu, out.cpu)
	for _, result := range out.results {
		result.Config = []report.Fact{{Key: "pkg", Value: pkg.Path}, {Key: "lock", Value: k.Name}}
		c.results = append(c.results, result.Result)
		cost := result.nanosPerOp()
		i := slices.IndexFunc(c.benchmarks, func(b *benchmark) bool { return b.pkg == pkg && b.name == result.Name })
		if i < 0 && cost > 0 && k.Name == baseline {
			i = len(c.benchmarks)
			c.benchmarks = append(c.benchmarks, &benchmark{pkg: pkg, name: result.Name, function: result.function, iterations: result.Iterations})
		}
		if i < 0 || cost <= 0 || len(k.costs[c.benchmarks[i]]) > c.rounds {
			continue
		}
		b := c.benchmarks[i]
		skipped := make([]float64, c.rounds-len(k.costs[b]))
		k.costs[b] = append(append(k.costs[b], skipped...), cost)
	}
}

func (c *comparison) buildAndRerun(ctx context.Context, k *contender, in build, benchmarks []*benchmark) (map[string]float64, error) {
	if _, ok := k.binaries[in]; !ok {
		if err := c.build(ctx, k, in.layout, in.pkg); err != nil || k.problem != nil {
			return nil, err
		}
	}
	binary := k.binaries[in]
	if k.Name != baseline && in.layout != 0 { // it runs once
		delete(k.binaries, in)
		defer os.Remove(binary.Path)
	}
	out, err := c.runBenchmarks(ctx, binary, c.limits[in.pkg], c.pattern(benchmarks...), shorter(c.Benchtime))
	costs := map[string]float64{}
	for _, result := range slices.Backward(out.results) { // the first of a name counts
		costs[result.Name] = result.nanosPerOp()
	}
	return costs, k.judge(err, "benchmarks")
}

// shorter returns the -benchtime of further rounds: half, but no less than 100ms.
func shorter(benchtime string) string {
	d, err := time.ParseDuration(benchtime)
	if err != nil {
		return benchtime
	}
	return max(d/2, min(d, 100*time.Millisecond)).String()
}
