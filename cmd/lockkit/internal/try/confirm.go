package try

import (
	"context"
	"maps"
	"math"
	"slices"

	"golang.org/x/perf/benchmath"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
)

// Among many benchmarks some always differ by chance, and two binaries differ in
// every round by where their functions happen to lie. So the first rounds only raise
// suspicions. A suspect runs again, in binaries that are laid out anew for each
// round, and is judged on those rounds alone.
const (
	// leastChange is the smallest that counts. It covers what shuffling functions does
	// not vary: the layout of data, and of the code within a function.
	leastChange = 1.05
	// Suspects that are still in doubt get more rounds, up to maxLooks times.
	roundsPerLook = 5
	maxLooks      = 3
	// falseRate bounds the share of false findings at each look. Five rounds reach it
	// only if every one of a side beats every one of the other.
	falseRate = 0.005
	// A round collapses if it costs this many times the baseline's median.
	collapseFactor = 5
)

// A series is the costs of one benchmark, round by round; 0 where there is none.
type series struct{ base, ours []float64 }

func (s series) ratio() report.Ratio { return report.Speedup(s.base, s.ours) }

func measured(costs []float64) []float64 {
	return filter(costs, func(ns float64) bool { return ns > 0 })
}

// p is the one-sided p-value of the Mann-Whitney U test.
func (s series) p() float64 {
	sample := func(costs []float64) *benchmath.Sample {
		return benchmath.NewSample(measured(costs), &benchmath.DefaultThresholds)
	}
	return benchmath.AssumeNothing.Compare(sample(s.base), sample(s.ours)).P / 2
}

// A collapse is some rounds far slower than any of the baseline's. A median hides it.
type collapse struct {
	rounds, of int
	worst      float64 // times the baseline's median
}

func (s series) collapse() (c collapse) {
	base := measured(s.base)
	if len(base) == 0 {
		return c
	}
	usual, slowest := report.Median(base), slices.Max(base)
	for _, cost := range measured(s.ours) {
		if c.of++; cost >= collapseFactor*usual && cost >= 2*slowest {
			c.rounds, c.worst = c.rounds+1, max(c.worst, cost/usual)
		}
	}
	return c
}

// A change is how a flavor's speed differs from the baseline's.
type change int

const (
	slower change = iota - 1
	same
	faster
)

func changeOf(ratio, least float64) change {
	switch {
	case ratio >= least:
		return faster
	case ratio > 0 && ratio <= 1/least:
		return slower
	}
	return same
}

// A finding is what is known of a contender on one benchmark.
type finding struct {
	first    series
	change   change // if further rounds bore it out
	collapse collapse
}

func (f finding) harmed() bool { return f.change == slower || f.collapse.rounds > 0 }

// extend adds rounds of k and the baseline to the benchmarks' series. Unless they are
// to be shuffled, all use the linker's own layout.
func (c *comparison) extend(ctx context.Context, k *contender, benchmarks []*benchmark, all map[*benchmark]series, rounds int, shuffled bool) error {
	sides := [2]*contender{c.contenders[0], k}
	for range rounds {
		for _, pkg := range packagesOf(benchmarks) {
			some := inPackage(benchmarks, pkg)
			round, in := len(all[some[0]].base), build{pkg: pkg}
			if shuffled {
				in.layout = round + 1
			}
			var costs [2]map[string]float64
			for turn := range sides {
				var err error
				side := (round + turn) % 2
				if costs[side], err = c.rerun(ctx, sides[side], in, some); err != nil || k.problem != nil {
					return err
				}
			}
			for _, b := range some {
				all[b] = series{append(all[b].base, costs[0][b.name]), append(all[b].ours, costs[1][b.name])}
			}
		}
	}
	return nil
}

// confirm makes k's findings from its first rounds, and from further ones.
func (c *comparison) confirm(ctx context.Context, k *contender, first map[*benchmark]series) error {
	suspected := map[*benchmark]change{}
	for b, s := range first {
		if !b.takesAny(k.locks...) {
			continue
		}
		k.findings[b] = finding{first: s, collapse: s.collapse()}
		if r := s.ratio(); r.Significant && changeOf(r.Center, leastChange) != same {
			suspected[b] = changeOf(r.Center, leastChange)
		}
	}
	suspects := filter(c.benchmarks, func(b *benchmark) bool { return suspected[b] != same })
	doubtful, further := suspects, map[*benchmark]series{}
	for look := 0; look < maxLooks && len(doubtful) > 0; look++ {
		c.announce("confirming differences with %s: %d to go", k.Name, len(doubtful))
		if err := c.extend(ctx, k, doubtful, further, roundsPerLook, true); err != nil || k.problem != nil {
			return err
		}
		ps := map[*benchmark]float64{}
		for _, b := range suspects {
			if ps[b] = 1; changeOf(further[b].ratio().Center, leastChange) == suspected[b] {
				ps[b] = further[b].p()
			}
		}
		threshold := benjaminiHochberg(slices.Sorted(maps.Values(ps)), falseRate)
		doubtful = filter(doubtful, func(b *benchmark) bool {
			f, s := k.findings[b], further[b]
			f.collapse = series{slices.Concat(f.first.base, s.base), slices.Concat(f.first.ours, s.ours)}.collapse()
			if ps[b] <= threshold {
				f.change = suspected[b]
			}
			k.findings[b] = f
			// More rounds will hardly bear out what is not even half there.
			return f.change == same && changeOf(s.ratio().Center, math.Sqrt(leastChange)) == suspected[b]
		})
	}
	return nil
}

// benjaminiHochberg returns the largest of the sorted p-values that counts, or -1,
// given the share of false findings to allow. Where nothing really differs, that
// share is also the chance of any finding at all.
func benjaminiHochberg(ps []float64, rate float64) float64 {
	for i, p := range slices.Backward(ps) {
		if p <= rate*float64(i+1)/float64(len(ps)) {
			return p
		}
	}
	return -1
}
