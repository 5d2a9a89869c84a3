package lockcheck

import (
	"github.com/lockkit/lockkit/internal/lockcheck/caller"
	"github.com/lockkit/lockkit/internal/pad"
)

// A goroutine is the record of one that holds or waits for a lock. Its shard guards it.
type goroutine struct {
	byID    entry[goroutine]
	holds   list[hold] // oldest first
	depth   int        // how many
	waiting waiting    // with a nil lock if it does not
}

// A hold is one acquisition that has not been released.
type hold struct {
	lock      *lock
	mode      Mode
	at        caller.Stack
	goroutine uint64

	ofLock, ofGoroutine link[hold]

	// Edges from this hold wait here until its release shows whose it was. The graph
	// guards them; setting the id takes the goroutine's shard too.
	id        uint64 // 0 if there have been none
	tentative list[edge]
}

type goroutineShard struct {
	hiddenMutex
	goroutines table[goroutine]
	// chains remembers by their hashes some sequences of holds whose edges the graph
	// has, as lockdep does.
	chains [256]uint64

	spareGoroutine *goroutine
	spareHolds     list[hold]
	spares         int
	_              pad.Line
}

var goroutineShards [64]goroutineShard

func goroutineShardOf(id uint64) *goroutineShard {
	return &goroutineShards[id%uint64(len(goroutineShards))]
}

// goroutine returns a record, which it makes if need be.
//
//go:norace
func (s *goroutineShard) goroutine(id uint64) *goroutine {
	g := s.goroutines.find(id)
	if g == nil {
		if g, s.spareGoroutine = s.spareGoroutine, nil; g == nil {
			g = new(goroutine)
		}
		s.goroutines.insert(id, &g.byID, g)
	}
	return g
}

//go:norace
func (s *goroutineShard) dropIfIdle(g *goroutine) {
	if g.depth == 0 && g.waiting.lock == nil {
		s.goroutines.remove(&g.byID)
		g.byID, s.spareGoroutine = entry[goroutine]{}, g
	}
}

//go:norace
func setWaiting(w waiting) {
	id := caller.ID()
	s := goroutineShardOf(id)
	s.lock()
	g := s.goroutine(id)
	g.waiting = w
	s.dropIfIdle(g)
	s.unlock()
}

// newestHold returns how many locks a goroutine holds, and the last that it took.
//
//go:norace
func newestHold(id uint64) (depth int, l *lock) {
	s := goroutineShardOf(id)
	s.lock()
	defer s.unlock()
	if g := s.goroutines.find(id); g != nil && g.depth > 0 {
		return g.depth, g.holds.last.owner.lock
	}
	return 0, nil
}

// addHold needs l's shard locked too.
//
//go:norace
func (s *goroutineShard) addHold(g *goroutine, l *lock, mode Mode, at *caller.Stack) {
	var h *hold
	if spare := s.spareHolds.last; spare != nil {
		h = spare.owner
		s.spareHolds.remove(spare)
		s.spares--
	} else {
		h = new(hold)
	}
	h.lock, h.mode, h.at, h.goroutine = l, mode, *at, g.byID.key
	l.holds.push(&h.ofLock, h)
	g.holds.push(&h.ofGoroutine, h)
	g.depth++
}

// drop ends h, whose lock's shard is locked. It reports false if h may have
// tentative edges, which the caller must then settle.
//
//go:norace
func (h *hold) drop() (done bool) {
	h.lock.holds.remove(&h.ofLock)
	if h.lock.holds.first == nil {
		h.lock.readersUnsure = false
	}
	s := goroutineShardOf(h.goroutine)
	s.lock()
	g := s.goroutines.find(h.goroutine)
	g.holds.remove(&h.ofGoroutine)
	g.depth--
	s.dropIfIdle(g)
	if done = h.id == 0; done && s.spares < maxDepth {
		h.lock, h.ofLock = nil, link[hold]{}
		s.spareHolds.push(&h.ofGoroutine, h)
		s.spares++
	}
	s.unlock()
	return done
}

// holdOf returns a goroutine's newest hold of l, or nil. The lock's shard is locked.
//
//go:norace
func (l *lock) holdOf(id uint64, mode Mode) *hold {
	if l.holds.last == nil || l.holds.last.owner.mode != mode {
		return nil
	}
	if h := l.holds.last.owner; h.goroutine == id {
		return h
	} else if mode != Read {
		return nil
	}
	// A lock has more readers than a reader has locks.
	s := goroutineShardOf(id)
	s.lock()
	defer s.unlock()
	if g := s.goroutines.find(id); g != nil {
		for n := g.holds.last; n != nil; n = n.prev {
			if n.owner.lock == l {
				return n.owner
			}
		}
	}
	return nil
}

// holdToRelease returns the hold that a release by a goroutine ends, if any, and
// whether it is certainly that goroutine's own.
//
//go:norace
func (l *lock) holdToRelease(id uint64, mode Mode) (h *hold, own bool) {
	if h := l.holdOf(id, mode); h != nil {
		return h, !l.readersUnsure
	}
	if l.holds.first == nil || l.holds.first.owner.mode != mode {
		return nil, false // the lock is about to panic
	}
	l.readersUnsure = l.readersUnsure || l.holds.first != l.holds.last
	return l.holds.first.owner, false
}

// maxDepth is how many of a goroutine's holds count when it takes another lock. Each
// costs an edge, so of more, only the oldest and the newest do.
const maxDepth = 32

// nextCounted steps from the i-th hold that counts to the next.
//
//go:norace
func (g *goroutine) nextCounted(n *link[hold], i int) *link[hold] {
	if i+1 != maxDepth/2 || g.depth <= maxDepth+1 {
		return n.next
	}
	n = g.holds.last
	for range maxDepth / 2 {
		n = n.prev
	}
	return n
}

// chain hashes all that decides which edges g's newest hold adds.
//
//go:norace
func (g *goroutine) chain() (hash uint64) {
	for i, n := 0, g.holds.first; n != nil; i, n = i+1, g.nextCounted(n, i) {
		// Tentative edges serve only their own hold.
		hash = mix(hash, max(n.owner.lock.id, n.owner.id)<<2|uint64(n.owner.mode))
	}
	return hash
}

//go:norace
func (s *goroutineShard) knows(chain uint64) bool {
	return s.chains[chain%uint64(len(s.chains))] == chain
}

//go:norace
func (s *goroutineShard) learn(chain uint64) { s.chains[chain%uint64(len(s.chains))] = chain }
