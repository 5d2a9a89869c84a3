package lockcheck

import "github.com/lockkit/lockkit/internal/lockcheck/caller"

var graph struct {
	hiddenMutex
	edges  table[edge]
	lastID uint64 // of a lock, a hold or a walk
	ranks  int64  // no rank is further from 0

	locks, room int // how many records there are; see makeRoom
	sweeping    bool

	reportedSites table[sites]
	reached       limit // those that have been reported
}

const (
	maxEdges = 1 << 20
	// maxVariants bounds the edges between two locks, which differ in modes or gates.
	maxVariants = 8
)

//go:norace
func newID() uint64 {
	graph.lastID++
	return graph.lastID
}

// An edge says that a goroutine which held one lock asked for another.
//
// A writer has an edge from its lock to the same lock: it keeps new readers waiting,
// and waits for the old ones. Through that edge alone can a reader wait for a reader.
type edge struct {
	from, to         *lock
	fromMode, toMode Mode
	fromAt, toAt     caller.Stack
	goroutine        uint64
	gates            []gate // all that the goroutine held, from included
	crowded          bool   // it displaced another variant

	hold    *hold // while the edge is tentative
	byEnds  entry[edge]
	in, out link[edge]
}

// A gate names its lock by id, so as not to keep a dead one's record.
type gate struct {
	lock uint64
	read bool
}

// within reports whether whatever a excludes, b excludes too.
//
//go:norace
func within(a, b []gate) bool {
	// From the newest, which is the likeliest to differ.
next:
	for i := len(a) - 1; i >= 0; i-- {
		for _, y := range b {
			if a[i].lock == y.lock && (a[i].read || !y.read) {
				continue next
			}
		}
		return false
	}
	return true
}

// exclude reports whether two goroutines cannot hold a and b at once.
//
//go:norace
func exclude(a, b []gate) bool {
	for _, x := range a {
		for _, y := range b {
			if x.lock == y.lock && (!x.read || !y.read) {
				return true
			}
		}
	}
	return false
}

// addEdges orders l after the other locks of the goroutine that has just taken it.
//
//go:norace
func addEdges(id uint64, l *lock) (r results) {
	graph.lock()
	defer graph.unlock()
	s := goroutineShardOf(id)
	s.lock()
	defer s.unlock()
	g := s.goroutines.find(id)
	if g == nil || g.depth == 0 || g.holds.last.owner.lock != l {
		return r // somebody has released it already
	}
	if g.depth > maxDepth+1 {
		r.reach(depthLimit)
	}
	newest := g.holds.last.owner
	gates := make([]gate, 0, min(g.depth-1, maxDepth))
	var sources []*hold
	again := false
	for i, n := 0, g.holds.first; n.owner != newest; i, n = i+1, g.nextCounted(n, i) {
		h := n.owner
		gates = append(gates, gate{h.lock.id, h.mode == Read})
		// Whatever blocks a second read lock deadlocks with the first alone.
		if h.lock == l {
			sources, again = []*hold{h}, true
		} else if !again {
			sources = append(sources, h)
		}
	}
	e := edge{to: l, toMode: newest.mode, toAt: newest.at, goroutine: id, gates: gates}
	for _, h := range sources {
		e.from, e.fromMode, e.fromAt = h.lock, h.mode, h.at
		if !e.covered(h.lock.id) && !e.covered(h.id) && r.roomForEdge() {
			h.addTentative(e)
		}
	}
	if newest.mode == Write {
		e.from, e.fromMode, e.fromAt = l, queued, caller.Stack{}
		if !e.covered(l.id) && r.roomForEdge() {
			writer := e
			writer.confirm(&r)
		}
	}
	s.learn(g.chain())
	return r
}

//go:norace
func (r *results) roomForEdge() bool {
	if graph.edges.count >= maxEdges {
		r.reach(edgeLimit)
	}
	return graph.edges.count < maxEdges
}

// key is e's place in the table, among the edges from a lock or a hold.
//
//go:norace
func (e *edge) key(source uint64) uint64 { return mix(mix(0, source), e.to.id) }

// covers reports whether every deadlock that f is part of has a twin with e.
//
//go:norace
func (e *edge) covers(f *edge) bool {
	return e.from == f.from && e.to == f.to && e.fromMode == f.fromMode && e.toMode == f.toMode && within(e.gates, f.gates)
}

//go:norace
func (e *edge) covered(source uint64) bool {
	for v := graph.edges.find(e.key(source)); v != nil; v = v.byEnds.another() {
		if v.covers(e) {
			return true
		}
	}
	return false
}

// insert adds e to the table, and removes the variants that it covers. If too many
// remain, the one with the most gates goes: it is the least likely to deadlock.
//
//go:norace
func (e *edge) insert(source uint64) {
	var variants int
	var worst *edge
	for v := graph.edges.find(e.key(source)); v != nil; {
		next := v.byEnds.another()
		if e.covers(v) {
			v.remove()
		} else if variants++; worst == nil || len(v.gates) >= len(worst.gates) {
			worst = v
		}
		v = next
	}
	if variants >= maxVariants {
		worst.remove()
		e.crowded = true
	}
	graph.edges.insert(e.key(source), &e.byEnds, e)
	e.to.in.push(&e.in, e)
}

//go:norace
func (e *edge) remove() {
	graph.edges.remove(&e.byEnds)
	e.to.in.remove(&e.in)
	if e.hold != nil {
		e.hold.tentative.remove(&e.out)
	} else {
		e.from.out.remove(&e.out)
	}
}

//go:norace
func (h *hold) addTentative(e edge) {
	if h.id == 0 {
		h.id = newID()
	}
	e.hold = h
	e.insert(h.id)
	h.tentative.push(&e.out, &e)
}

//go:norace
func (h *hold) discardEdges() {
	for h.tentative.first != nil {
		h.tentative.first.owner.remove()
	}
}

// settle confirms the edges of a hold that its own goroutine has ended. Had it been
// handed to another, the first goroutine's waits would not have delayed its release.
//
//go:norace
func settle(h *hold, own bool) (r results) {
	graph.lock()
	defer graph.unlock()
	if !own || h.lock.rank == forgotten {
		h.discardEdges()
	}
	for h.tentative.first != nil {
		e := h.tentative.first.owner
		e.remove()
		if e.hold = nil; !e.covered(e.from.id) {
			e.confirm(&r)
		}
	}
	return r
}

//go:norace
func (e *edge) confirm(r *results) {
	rerank(e.from, e.to)
	e.insert(e.from.id)
	e.from.out.push(&e.out, e)
	if e.from.rank == e.to.rank {
		r.search(e, nil)
	}
}
