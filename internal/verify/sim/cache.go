//go:build lockkit_explore

package sim

import "time"

// A Topology turns on the cost model. Each goroutine has a core, each core has a
// cache that never evicts, and a write invalidates every other copy of its line.
// A line serves one miss at a time.
type Topology struct {
	Nodes, CoresPerNode int
	// MayPark keeps the shipped limits on spinning. Otherwise nobody ever parks.
	MayPark bool
}

// MaxCores bounds Nodes times CoresPerNode.
const MaxCores = 256

// Cost counts what the caches did.
type Cost struct {
	Remote       int // accesses that the core's own cache could not serve
	RemoteWrites int // the writes among them
	CrossNode    int // those among them that involved another node
	Writes       int // all writes, cached or not
	Parks        int
	Elapsed      time.Duration
}

// The model's times.
const (
	cacheHit    = time.Nanosecond
	lockedHit   = 6 * time.Nanosecond
	missInNode  = 60 * time.Nanosecond
	missOffNode = 200 * time.Nanosecond
	wakeUp      = 3 * time.Microsecond
	handshake   = 10 * time.Microsecond
	tightPoll   = 20 * time.Nanosecond
)

const lineSize = 64

type line struct {
	firstUsed uintptr
	cached    [MaxCores / 64]uint64 // a bit for each core
	copies    int
	inNode    []int // copies in each node
	busyUntil time.Duration

	// Under Schedule only.
	requests int       // on their way or waiting
	dirty    bool      // written since it last moved
	queue    []*thread // those that wait
}

// lineAt puts a word in the line of any first-used word less than a line's size
// away. Real boundaries would make results depend on where the allocator put things.
func (m *machine) lineAt(address uintptr) *line {
	if m.Topology == nil {
		return nil
	}
	if m.lines == nil {
		m.lines = map[uintptr]*line{}
	}
	for _, near := range []uintptr{address - lineSize, address, address + lineSize} {
		if l := m.lines[near/lineSize]; l != nil && max(address, l.firstUsed)-min(address, l.firstUsed) < lineSize {
			return l
		}
	}
	l := &line{firstUsed: address, inNode: make([]int, m.Topology.Nodes)}
	m.lines[address/lineSize] = l
	return l
}

func (l *line) cachedBy(core int) bool { return l.cached[core/64]>>(core%64)&1 != 0 }

func (l *line) add(core, node int) {
	if !l.cachedBy(core) {
		l.keep(core)
		l.inNode[node]++
	}
}

// keep gives a copy to a core that has none.
func (l *line) keep(core int) {
	l.cached[core/64] |= 1 << (core % 64)
	l.copies++
}

type access uint8

const (
	reading access = iota
	storing
	locking
)

// charge moves w's line to the current core and advances that core's clock.
func (m *machine) charge(w *word, kind access) {
	l, t := w.line, m.current
	if l == nil {
		return
	}
	core, node := t.proc, t.proc/m.Topology.CoresPerNode
	if l.copies == 0 {
		l.add(core, node) // new memory starts in the cache of its first user
	}
	miss, offNode := !l.cachedBy(core), l.inNode[node] == 0
	if kind != reading {
		m.Cost.Writes++
		if miss = miss || l.copies > 1; miss {
			m.Cost.RemoteWrites++
			offNode = l.inNode[node] < l.copies
			clear(l.cached[:])
			clear(l.inNode)
			l.copies = 0
		}
	}
	if miss {
		latency := missInNode
		if m.Cost.Remote++; offNode {
			m.Cost.CrossNode++
			latency = missOffNode
		}
		l.add(core, node)
		l.busyUntil = max(l.busyUntil, t.clock) + latency
		t.clock = l.busyUntil
	}
	if kind == locking {
		t.clock += lockedHit
	} else {
		t.clock += cacheHit
	}
}

// Counted returns the cost of running f.
func Counted(f func()) Cost {
	active.Cost, active.countedFrom = Cost{}, active.current.clock
	f()
	return CostSoFar()
}

// CostSoFar returns the cost of the [Counted] under way, by the caller's clock.
func CostSoFar() Cost {
	active.Cost.Elapsed = active.current.clock - active.countedFrom
	return active.Cost
}

// Work keeps the caller's core busy for d.
func Work(d time.Duration) { active.current.clock += d }

// Node returns the node of the caller's core.
func Node() int {
	if m := active; m != nil && m.Topology != nil {
		return m.current.proc / m.Topology.CoresPerNode
	}
	return 0
}
