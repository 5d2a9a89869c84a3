package lockcheck

import (
	"slices"
	"strings"

	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

// maxRoutes bounds the ways to one lock, under different gates, that a search follows.
const maxRoutes = 16

// waitsFor reports whether a goroutine at e waits for one at f, which leaves the lock
// that e leads to.
//
//go:norace
func (e *edge) waitsFor(f *edge) bool {
	switch {
	case f.fromMode == queued:
		return e.toMode == Read
	case e.fromMode == queued: // it adds nothing to a wait for another writer
		return f.fromMode == Read
	}
	return e.toMode != Read || f.fromMode != Read
}

// A route is a path of edges at which as many goroutines can stand at once, each
// waiting for the next.
type route struct {
	last   *edge
	before *route
	outer  []gate // what they hold beside the locks on the path
}

// A cycle is the result of a search.
type cycle struct {
	steps   []step
	start   *edge
	avoided []uint64
}

// search looks, breadth first, for the shortest deadlock that a new edge completes
// without the locks that have certain ids.
//
//go:norace
func (r *results) search(start *edge, avoided []uint64) {
	// One bug among many instances closes a new cycle with almost every edge.
	if avoided == nil && start.from.reported && start.to.reported && graph.reportedSites.find(start.sites()) != nil {
		return
	}
	if start.to.out.first == start.to.out.last && start.from == start.to {
		return // a lone edge cannot wait for itself
	}
	queue := []*route{extend(nil, start)}
	arrivals := map[*lock][]*route{start.to: {queue[0]}}
	for i := 0; i < len(queue); i++ {
		at := queue[i]
		if at.last.to == start.from && at.last.waitsFor(start) {
			r.cycles = append(r.cycles, cycle{at.report(), start, avoided})
			return
		}
		for n := at.last.to.out.first; n != nil; n = n.next {
			e := n.owner
			if e.to.rank != start.from.rank || !at.last.waitsFor(e) || slices.Contains(avoided, e.to.id) {
				continue
			}
			// Without outer locks, two edges share a gate only if they leave the same lock.
			shares := len(at.outer) > 0 || len(e.gates) > 1 || e.fromMode == queued || len(arrivals[e.from]) > 1 || e.from == start.from
			if shares && !r.admits(at, e) {
				continue
			}
			next, earlier := extend(at, e), arrivals[e.to]
			if next.needless(earlier) {
				continue
			}
			if len(earlier) == maxRoutes {
				r.reach(routeLimit)
				continue
			}
			arrivals[e.to], queue = append(earlier, next), append(queue, next)
		}
	}
}

// maxDetours bounds the accepted cycles that one operation searches round.
const maxDetours = 16

// searchRound looks for what c, which f describes and name accepts, may hide: a longer
// cycle through the same edge, which lacks one of the named locks.
//
//go:norace
func (r *results) searchRound(c cycle, f finding.Finding, name string) {
	graph.lock()
	defer graph.unlock()
	for _, part := range strings.Split(name, "+") {
		avoided := slices.Clip(c.avoided)
		for i, s := range f.Steps {
			if s.Holds.Named(part) {
				avoided = append(avoided, c.steps[i].holds.lock)
			}
			if s.Wants.Named(part) {
				avoided = append(avoided, c.steps[i].wants.lock)
			}
		}
		switch {
		case slices.Contains(avoided, c.start.from.id) || slices.Contains(avoided, c.start.to.id):
		case len(r.cycles) > maxDetours:
			r.reach(detourLimit)
		default:
			r.search(c.start, avoided)
		}
	}
}

// admits reports whether a goroutine can stand at e while others stand along p.
//
//go:norace
func (r *results) admits(p *route, e *edge) bool {
	for ; p != nil; p = p.before {
		if exclude(p.last.gates, e.gates) {
			if p.last.crowded || e.crowded {
				r.reach(variantLimit)
			}
			return false
		}
	}
	return true
}

//go:norace
func extend(p *route, e *edge) *route {
	next := &route{last: e, before: p}
	if p != nil {
		next.outer = slices.Clip(p.outer)
	}
	for _, g := range e.gates {
		if g.lock != e.from.id && !slices.Contains(next.outer, g) {
			next.outer = append(next.outer, g)
		}
	}
	return next
}

// needless reports whether an earlier route to the same lock can go wherever p can.
//
//go:norace
func (p *route) needless(earlier []*route) bool {
	for _, q := range earlier {
		if q.last.toMode == p.last.toMode && within(q.outer, p.outer) {
			return true
		}
	}
	return false
}

// sites is a member of the set of code paths that have been part of a finding.
type sites struct{ byHash entry[sites] }

//go:norace
func (e *edge) sites() (hash uint64) {
	for i := range e.toAt {
		hash = mix(mix(hash, uint64(e.fromAt[i])), uint64(e.toAt[i]))
	}
	return hash
}

// report marks p as reported, and returns its steps.
//
//go:norace
func (p *route) report() (steps []step) {
	for ; p != nil; p = p.before {
		e := p.last
		e.to.reported = true
		if graph.reportedSites.find(e.sites()) == nil {
			s := new(sites)
			graph.reportedSites.insert(e.sites(), &s.byHash, s)
		}
		s := step{goroutine: e.goroutine, wants: e.to.use(e.toMode, e.toAt)}
		if e.fromMode != queued {
			s.holds = e.from.use(e.fromMode, e.fromAt)
		}
		steps = append(steps, s)
	}
	if slices.Reverse(steps); steps[0].holds.lock == 0 { // a writer comes better last
		return append(steps[1:], steps[0])
	}
	return steps
}
