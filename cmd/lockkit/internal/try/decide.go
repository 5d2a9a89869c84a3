package try

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
)

// To tell which of a slowed benchmark's locks are to blame, the busiest few are
// swapped one at a time. A few rounds will do, since the outcome is confirmed.
const (
	maxProbes   = 6
	probeRounds = 3
)

// A score sums up a contender on the benchmarks that count for it.
type score struct {
	*contender
	counting, gains, losses, harms []*benchmark // harms are losses and collapses
	overall                        report.Ratio
}

func (c *comparison) score(k *contender) score {
	s := score{contender: k}
	var base, ours [][]float64
	for _, b := range c.benchmarks {
		if f := k.findings[b]; b.countsFor(k) && f.first.ratio().Rounds > 0 {
			s.counting, base, ours = append(s.counting, b), append(base, f.first.base), append(ours, f.first.ours)
		}
	}
	s.gains = filter(s.counting, func(b *benchmark) bool { return k.findings[b].change == faster })
	s.losses = filter(s.counting, func(b *benchmark) bool { return k.findings[b].change == slower })
	s.harms = filter(s.counting, func(b *benchmark) bool { return k.findings[b].harmed() })
	s.overall = report.MeanSpeedup(base, ours)
	s.overall.Significant = s.overall.Significant && (s.overall.Center > 1 && len(s.gains) > 0 || s.overall.Center < 1 && len(s.losses) > 0)
	return s
}

// scores returns those of the flavors that are still in, the fastest first.
func (c *comparison) scores() (scores []score) {
	for _, k := range c.running()[1:] {
		scores = append(scores, c.score(k))
	}
	slices.SortStableFunc(scores, func(a, b score) int { return cmp.Compare(b.overall.Center, a.overall.Center) })
	return scores
}

// wins reports whether s gains somewhere and is harmed nowhere. A gain on a benchmark
// that takes a swapped lock of the tests' own as well may be due to that one.
func (s score) wins() bool {
	ofTests := filter(s.locks, (*find.Lock).TestOnly)
	return s.problem == nil && len(s.harms) == 0 && s.overall.Center > 1 &&
		slices.ContainsFunc(s.gains, func(b *benchmark) bool { return !b.takesAny(ofTests...) })
}

// decide confirms each flavor's differences. If none wins, it gives the most
// promising another chance with fewer locks.
func (c *comparison) decide(ctx context.Context) error {
	for _, k := range c.running()[1:] {
		first := map[*benchmark]series{}
		for _, b := range c.benchmarks {
			first[b] = series{c.contenders[0].costs[b], k.costs[b]}
		}
		if err := c.confirm(ctx, k, first); err != nil {
			return err
		}
	}
	scores := filter(c.scores(), func(s score) bool { return len(s.gains)+len(s.harms) > 0 })
	if len(scores) == 0 || c.rounds < report.MinRounds || slices.ContainsFunc(scores, score.wins) {
		return nil
	}
	s := slices.MaxFunc(scores, func(a, b score) int { return cmp.Compare(len(a.gains), len(b.gains)) })
	locks, err := c.gainingLocks(ctx, s)
	if err != nil || len(locks) == 0 || len(locks) == len(s.locks) {
		return err
	}
	k := newContender(s.Flavor, locks)
	first, err := c.sample(ctx, k, max(roundsPerLook, c.rounds/2))
	if err == nil && k.problem == nil {
		c.narrowed, err = k, c.confirm(ctx, k, first)
	}
	return err
}

// gainingLocks returns those of the product's locks that seem to gain with s's flavor.
func (c *comparison) gainingLocks(ctx context.Context, s score) ([]*find.Lock, error) {
	gaining, takes := map[*find.Lock]bool{}, map[*find.Lock]float64{}
	var doubtful []*find.Lock
	for _, l := range filter(s.locks, func(l *find.Lock) bool { return !l.TestOnly() }) {
		others := filter(s.locks, func(other *find.Lock) bool { return other != l })
		harms := filter(s.harms, func(b *benchmark) bool { return b.takesAny(l) })
		for _, b := range harms {
			takes[l] += b.takes[l]
		}
		if len(harms) == 0 {
			gaining[l] = slices.ContainsFunc(s.gains, func(b *benchmark) bool { return b.takesAny(l) })
		} else if !slices.ContainsFunc(harms, func(b *benchmark) bool { return !b.takesAny(others...) }) {
			doubtful = append(doubtful, l) // wherever it is harmed, another may be to blame
		}
	}
	slices.SortStableFunc(doubtful, func(a, b *find.Lock) int { return cmp.Compare(takes[b], takes[a]) })
	for _, l := range doubtful[:min(len(doubtful), maxProbes)] {
		alone, err := c.sample(ctx, newContender(s.Flavor, []*find.Lock{l}), probeRounds)
		if err != nil {
			return nil, err
		}
		seen := map[change]bool{}
		for _, costs := range alone {
			if seen[changeOf(costs.ratio().Center, leastChange)] = true; costs.collapse().rounds > 0 {
				seen[slower] = true
			}
		}
		gaining[l] = seen[faster] && !seen[slower]
	}
	return filter(s.locks, func(l *find.Lock) bool { return gaining[l] }), nil
}

// sample gives a new contender its first rounds, on the benchmarks that count for it.
func (c *comparison) sample(ctx context.Context, k *contender, rounds int) (map[*benchmark]series, error) {
	c.announce("trying %s with -only %s", k.Name, c.only(k))
	first := map[*benchmark]series{}
	return first, c.extend(ctx, k, filter(c.benchmarks, func(b *benchmark) bool { return b.countsFor(k) }), first, rounds, false)
}

// only returns the value of -only that selects k's locks.
func (c *comparison) only(k *contender) string {
	var names []string
	for _, l := range k.locks {
		names = append(names, c.OnlyName(l))
	}
	return shellWord(strings.Join(names, ","))
}
