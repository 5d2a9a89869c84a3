package bench

import (
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload"
)

// recommend says what to use on this machine. It never rests on a difference
// within the noise.
func (p *Plan) recommend(results outcomes) []string {
	results = results.settled()
	if len(results) == 0 {
		return []string{fmt.Sprintf("None: it takes %d rounds of a cell to tell a difference from noise.", report.MinRounds)}
	}
	advice := []string{p.replacement(results), p.chooserVerdict(results), p.fastestFIFO(results)}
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
		if r := results.ratio(throughput, lock, p.baseline()); r.Center > top {
			best, top = lock, r.Center
		}
	}
	return best, top > 0
}

// bestReplacement prefers the adaptive lock in a tie, since it also suits the loads
// that were not measured.
func (p *Plan) bestReplacement(results outcomes) (best workload.Contender, ok bool) {
	best, ok = p.fastest(results, replaces)
	if auto, ran := p.withRole(workload.Auto); ok && ran &&
		results.ratio(throughput, auto, p.baseline()).Better() && !results.ratio(throughput, best, auto).Better() {
		return auto, true
	}
	return best, ok
}

// replacement chooses between the baseline and its replacements.
func (p *Plan) replacement(results outcomes) string {
	base := p.baseline()
	best, ok := p.bestReplacement(results)
	if !ok {
		return ""
	}
	mean := results.ratio(throughput, best, base)
	switch {
	case mean.Worse():
		return fmt.Sprintf("Stay with %s: %s has %s its throughput %s.", base.Title, best.Title, mean.Times(), results.scope())
	case !mean.Better():
		return fmt.Sprintf("Stay with %s: %s is within the noise of it %s.", base.Title, best.Title, results.scope())
	}
	var prices []string
	for _, load := range loads {
		for _, m := range mainMeasures {
			if r := results.where(load.Covers).ratio(m, best, base); isLoss(r) {
				prices = append(prices, fmt.Sprintf("%s the %s (%s)", r.Times(), m.heading, load.Title))
			}
		}
	}
	gain := fmt.Sprintf("it has %s the throughput of %s %s", mean.Times(), base.Title, results.scope())
	if len(prices) > 0 {
		return fmt.Sprintf("Use %s if you can pay its price: %s, but %s.", best.Title, gain, strings.Join(prices, ", "))
	}
	return fmt.Sprintf("Use %s: %s.", best.Title, gain)
}

func (p *Plan) fastestFIFO(results outcomes) string {
	peer, _ := p.withRole(workload.FIFOPeer)
	results = results.ranBy(peer)
	best, ok := p.fastest(results, func(lock workload.Contender) bool { return lock.FIFO })
	if !ok {
		return ""
	}
	if r := results.ratio(throughput, best, peer); r.Better() {
		return fmt.Sprintf("If you need strict arrival order, use %s: it has %s the throughput of %s %s.",
			best.Title, r.Times(), peer.Title, results.scope())
	}
	return fmt.Sprintf("If you need strict arrival order, no FIFO flavor is measurably faster than %s %s.", peer.Title, results.scope())
}

// specialCase says where a lock with an API of its own pays.
func (p *Plan) specialCase(results outcomes, lock workload.Contender) string {
	base := p.baseline()
	gains := results.ranked(throughput, lock, base).filter(func(o outcome) bool { return o.ratio(throughput, lock, base).Better() })
	if len(gains) == 0 {
		return fmt.Sprintf("Do not pick %s for speed: it beats %s in no cell.", lock.Title, base.Title)
	}
	best := gains[len(gains)-1]
	return fmt.Sprintf("Consider %s where it fits: it beats %s in %d of %d cells, most on %v (%s).",
		lock.Title, base.Title, len(gains), len(results), best.Cell, best.ratio(throughput, lock, base).Times())
}

func (all outcomes) scope() string {
	if len(all) == 1 {
		return "on " + all[0].String()
	}
	return fmt.Sprintf("over %d cells", len(all))
}
