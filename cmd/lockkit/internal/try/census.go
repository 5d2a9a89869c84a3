package try

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/watch"
)

// A benchmark takes a lock if it does so this often for each operation. Below that
// lie a janitor's rounds, and set-up that differs from run to run.
const leastTakes = 1e-3

// census learns which locks each benchmark takes. If it cannot, it assumes all that
// the benchmark's binary links.
func (c *comparison) census(ctx context.Context) error {
	c.announce("counting which locks each benchmark takes")
	err := c.countTakes(ctx)
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		c.notes = append(c.notes, "Some benchmarks may take no swapped lock, and count all the same. Finding out failed: "+err.Error())
	}
	for _, b := range c.benchmarks {
		if b.takes != nil {
			continue
		}
		b.takes = map[*find.Lock]float64{}
		for _, l := range c.Locks {
			if b.pkg.LinksLock(l) {
				b.takes[l] = 1
			}
		}
	}
	c.counted = true
	return nil
}

func (c *comparison) countTakes(ctx context.Context) (err error) {
	records := c.Workspace.NewPath()
	swaps, err := c.watchedSwaps("Counted", records)
	if err != nil {
		return err
	}
	binaries, err := c.BuildTests(ctx, packagesOf(c.benchmarks), swaps, 0)
	for _, binary := range binaries {
		byFunction := map[string]map[*find.Lock]float64{}
		for _, b := range inPackage(c.benchmarks, binary.Package) {
			if b.takes = byFunction[b.function]; b.takes == nil {
				var failed error
				b.takes, failed = c.takes(ctx, binary, b, records)
				byFunction[b.function], err = b.takes, cmp.Or(err, failed)
			}
		}
	}
	return err
}

// takes runs b for n operations and for twice as many. The difference leaves out
// what its set-up and the package's initialization take.
func (c *comparison) takes(ctx context.Context, binary swap.Binary, b *benchmark, records string) (map[*find.Lock]float64, error) {
	n := max(2, b.iterations/20) // a run of 1 would skip a step that all others have
	var totals [2][]watch.Totals
	for i := range totals {
		err := watch.Create(records, len(c.Locks))
		if err == nil {
			_, err = c.runBenchmarks(ctx, binary, c.limits[b.pkg], c.pattern(b), fmt.Sprint(n<<i, "x"))
		}
		if err == nil {
			totals[i], err = watch.Read(records)
		}
		if err != nil {
			return nil, err
		}
	}
	takes := map[*find.Lock]float64{}
	for i, l := range c.Locks {
		if rate := float64(totals[1][i].Acquisitions()-totals[0][i].Acquisitions()) / float64(n); rate >= leastTakes {
			takes[l] = rate
		}
	}
	return takes, nil
}

// takesAny reports whether b takes one of locks.
func (b *benchmark) takesAny(locks ...*find.Lock) bool {
	return slices.ContainsFunc(locks, func(l *find.Lock) bool { return b.takes[l] > 0 })
}

// countsFor reports whether b takes a lock that k swaps in the product's own code.
func (b *benchmark) countsFor(k *contender) bool {
	return slices.ContainsFunc(k.locks, func(l *find.Lock) bool { return b.takesAny(l) && !l.TestOnly() })
}

func packagesOf(benchmarks []*benchmark) (pkgs []*find.Package) {
	for _, b := range benchmarks {
		if !slices.Contains(pkgs, b.pkg) {
			pkgs = append(pkgs, b.pkg)
		}
	}
	return pkgs
}

func inPackage(benchmarks []*benchmark, pkg *find.Package) []*benchmark {
	return filter(benchmarks, func(b *benchmark) bool { return b.pkg == pkg })
}

func filter[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(x T) bool { return !keep(x) })
}
