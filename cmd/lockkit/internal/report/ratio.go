package report

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/perf/benchmath"
)

// MinRounds is the fewest rounds in which a difference can be significant.
const MinRounds = 4

// NoiseNote explains the way that ratios are shown.
const NoiseNote = "A ratio is the median over the rounds, and ± or a range is its spread. " +
	"~ marks no difference: the figure in brackets is within the noise (Mann-Whitney U test, p ≥ 0.05)."

// A Ratio says how many times better than a baseline something did. Above 1 is
// better. The zero value means that nothing was measured.
type Ratio struct {
	Center      float64 // the median over the rounds
	Lo, Hi      float64 // its 95% confidence interval; with under six rounds, their range
	Significant bool    // false if the difference is within the noise
	Rounds      int
	cost        bool // below 1 is better; see AsCost
}

// Speedup compares costs, such as ns/op, that were measured in interleaved rounds:
// base[i] beside ours[i]. It is 2 if ours cost half as much. A round is left out
// unless both have a cost above zero for it.
func Speedup(base, ours []float64) Ratio {
	var before, after, ratios []float64
	for i := range min(len(base), len(ours)) {
		if r := base[i] / ours[i]; base[i] > 0 && r > 0 && !math.IsInf(r, 0) {
			before, after, ratios = append(before, base[i]), append(after, ours[i]), append(ratios, r)
		}
	}
	if len(ratios) == 0 {
		return Ratio{}
	}
	summary := benchmath.AssumeNothing.Summary(sample(ratios), 0.95)
	test := benchmath.AssumeNothing.Compare(sample(before), sample(after))
	return Ratio{
		Center:      summary.Center,
		Lo:          max(summary.Lo, slices.Min(ratios)),
		Hi:          min(summary.Hi, slices.Max(ratios)),
		Significant: test.P < test.Alpha,
		Rounds:      len(ratios),
	}
}

// MeanSpeedup is [Speedup] over several benchmarks, where base[b][i] is the cost
// of benchmark b in round i. Its center is the geometric mean of their centers.
// Spread and significance come from the geometric mean of each round.
func MeanSpeedup(base, ours [][]float64) Ratio {
	centers := make([]float64, len(base))
	for b := range base {
		centers[b] = Speedup(base[b], ours[b]).Center
	}
	r := Speedup(meanByRound(base), meanByRound(ours))
	if r.Rounds > 0 {
		r.Center = GeoMean(centers)
		r.Lo, r.Hi = min(r.Lo, r.Center), max(r.Hi, r.Center)
	}
	return r
}

// meanByRound returns the geometric mean of each round that all benchmarks ran.
func meanByRound(costs [][]float64) (means []float64) {
	round := make([]float64, len(costs))
	for len(costs) > 0 {
		for b, rounds := range costs {
			if len(rounds) == len(means) {
				return means
			}
			round[b] = rounds[len(means)]
		}
		means = append(means, GeoMean(round))
	}
	return nil
}

// GeoMean returns the geometric mean of values, or NaN if there are none.
func GeoMean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log(v)
	}
	return math.Exp(sum / float64(len(values)))
}

// Median returns the median of values, or NaN if there are none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func sample(values []float64) *benchmath.Sample {
	return benchmath.NewSample(values, &benchmath.DefaultThresholds)
}

// AsCost returns the same comparison as our cost over the baseline's, so that below
// 1 is better.
func (r Ratio) AsCost() Ratio {
	if r.Rounds == 0 || r.cost {
		return r
	}
	return Ratio{1 / r.Center, 1 / r.Hi, 1 / r.Lo, r.Significant, r.Rounds, true}
}

// Better reports whether r is a gain beyond the noise.
func (r Ratio) Better() bool { return r.Significant && r.Center != 1 && r.Center > 1 != r.cost }

// Worse reports whether r is a loss beyond the noise.
func (r Ratio) Worse() bool { return r.Significant && r.Center != 1 && !r.Better() }

// Times returns the center alone, as in "1.62×".
func (r Ratio) Times() string {
	if r.Center < 0.1 {
		return twoDigits(r.Center) + "×"
	}
	return threeDigits(r.Center) + "×"
}

// widestSpread is the most that is shown as a percentage. A wider interval is
// lopsided, and "±" would claim values that no round had.
const widestSpread = 0.25

// String returns "1.62× ±4%", or "1.62× (1.2–5.9)" if the spread is wide, or
// "~ (1.02×)" for a difference within the noise.
func (r Ratio) String() string {
	switch {
	case r.Rounds == 0:
		return "-"
	case !r.Significant:
		return "~ (" + r.Times() + ")"
	}
	if spread := max(r.Hi/r.Center-1, 1-r.Lo/r.Center); spread <= widestSpread {
		return fmt.Sprintf("%s ±%.0f%%", r.Times(), 100*spread)
	}
	return fmt.Sprintf("%s (%s–%s)", r.Times(), twoDigits(r.Lo), twoDigits(r.Hi))
}

// Cell returns a cell that shows r, and charts it on the HTML page.
func (r Ratio) Cell() Cell {
	c := Number("%s", r)
	if r.Rounds > 0 {
		c.ratio = &r
	}
	return c
}
