package bench

import (
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// recommend says what to use on this machine. It never rests on a difference
// within the noise.
func (p *Plan) recommend(results outcomes) []string {
	results = slices.DeleteFunc(slices.Clone(results), func(o outcome) bool { return len(o.rounds) < report.MinRounds })
	if len(results) == 0 {
		return []string{fmt.Sprintf("None: it takes %d rounds of a cell to tell a difference from noise.", report.MinRounds)}
	}
	advice := []string{p.replacement(results), p.betterFlavor(results), p.fastestFIFO(results)}
	for _, lock := range p.locks {
		if ran := results.ranBy(lock); lock.Role == workload.Special && len(ran) > 0 {
			advice = append(advice, p.specialCase(ran, lock))
		}
	}
	if advice = slices.DeleteFunc(advice, func(s string) bool { return s == "" }); len(advice) == 0 {
		return []string{"None: no lockkit lock was measured."}
	}
	return advice
}

func replaces(lock workload.Contender) bool {
	return lock.Role == workload.Auto || lock.Role == workload.Flavor
}

// fastest returns the eligible lock with the best mean, among those that ran all of results.
func (p *Plan) fastest(results outcomes, eligible func(workload.Contender) bool) (best workload.Contender, ok bool) {
	top := 0.0
	for _, lock := range p.locks {
		if !eligible(lock) || len(results.ranBy(lock)) < len(results) {
			continue
		}
		if r := results.speedup(lock, p.baseline()); r.Center > top {
			best, top = lock, r.Center
		}
	}
	return best, top > 0
}

// replacement chooses between the baseline and its replacements. The adaptive one
// wins a tie, since it also suits the loads that were not measured.
func (p *Plan) replacement(results outcomes) string {
	base := p.baseline()
	best, ok := p.fastest(results, replaces)
	if !ok {
		return ""
	}
	if auto, ok := p.withRole(workload.Auto); ok && results.speedup(auto, base).Better() && !results.speedup(best, auto).Better() {
		best = auto
	}
	mean := results.speedup(best, base)
	switch {
	case mean.Worse():
		return fmt.Sprintf("Stay with %s: %s has %s its throughput %s.", base.Title, best.Title, mean.Times(), results.scope())
	case !mean.Better():
		return fmt.Sprintf("Stay with %s: %s is within the noise of it %s.", base.Title, best.Title, results.scope())
	}
	advice := fmt.Sprintf("Use %s: it has %s the throughput of %s %s.", best.Title, mean.Times(), base.Title, results.scope())
	losses := slices.DeleteFunc(slices.Clone(results), func(o outcome) bool { return !o.speedup(best, base).Worse() })
	if len(losses) > 0 {
		worst, _ := losses.extremes(best, base)
		advice += fmt.Sprintf(" It is slower in %d of them, most on %v (%s).", len(losses), worst.Cell, worst.speedup(best, base).Times())
	}
	return advice
}

// betterFlavor names a flavor that beat the adaptive lock where both ran.
func (p *Plan) betterFlavor(results outcomes) string {
	survey := p.surveyResults(results)
	auto, _ := p.withRole(workload.Auto)
	if best, ok := p.fastest(survey, replaces); ok && len(survey) < len(results) {
		if r := survey.speedup(best, auto); r.Better() {
			return fmt.Sprintf("Where every flavor ran, %s has %s the throughput of auto. To compare them everywhere: -locks auto,%[1]s",
				best.Name, r.Times())
		}
	}
	return ""
}

func (p *Plan) fastestFIFO(results outcomes) string {
	peer, _ := p.withRole(workload.FIFOPeer)
	results = results.ranBy(peer)
	best, ok := p.fastest(results, func(lock workload.Contender) bool { return lock.FIFO })
	if !ok {
		return ""
	}
	if r := results.speedup(best, peer); r.Better() {
		return fmt.Sprintf("If you need strict arrival order, use %s: it has %s the throughput of %s %s.",
			best.Title, r.Times(), peer.Title, results.scope())
	}
	return fmt.Sprintf("If you need strict arrival order, no FIFO flavor is measurably faster than %s %s.", peer.Title, results.scope())
}

// specialCase says where a lock with an API of its own pays.
func (p *Plan) specialCase(results outcomes, lock workload.Contender) string {
	base := p.baseline()
	gains := slices.DeleteFunc(slices.Clone(results), func(o outcome) bool { return !o.speedup(lock, base).Better() })
	if len(gains) == 0 {
		return fmt.Sprintf("Do not pick %s for speed: it beats %s in no cell.", lock.Title, base.Title)
	}
	_, best := gains.extremes(lock, base)
	return fmt.Sprintf("Consider %s where it fits: it beats %s in %d of %d cells, most on %v (%s).",
		lock.Title, base.Title, len(gains), len(results), best.Cell, best.speedup(lock, base).Times())
}

func (all outcomes) scope() string {
	if len(all) == 1 {
		return "on " + all[0].String()
	}
	return fmt.Sprintf("over %d cells", len(all))
}
