package lockcheck

import (
	"math"
	"runtime"
	"unsafe" // a lock is known by its address
	"weak"

	"github.com/lockkit/lockkit/internal/pad"
)

// A lock is the record of one of the program's locks.
type lock struct {
	id         uint64 // never reused
	name       string
	allocation weak.Pointer[byte] // zero if the collector does not manage the lock

	// Guarded by the lock's shard.
	byAddress     entry[lock]
	holds         list[hold]
	readersUnsure bool // a read lock was released for one of several readers

	// Guarded by the graph.
	in, out  list[edge]
	rank     int64
	visited  uint64 // the last walk that came here
	reported bool   // as part of a cycle
}

type lockShard struct {
	hiddenMutex
	locks table[lock]
	_     pad.Line
}

const lockShardBits = 8

var lockShards [1 << lockShardBits]lockShard

func lockShardOf(address uint64) *lockShard {
	return &lockShards[mix(0, address)>>(64-lockShardBits)]
}

//go:norace
func (l *lock) shard() *lockShard { return lockShardOf(l.byAddress.key) }

//go:norace
func (l *lock) collected() bool {
	return l.allocation != weak.Pointer[byte]{} && l.allocation.Value() == nil
}

func (t *Tracker) address() uint64 { return uint64(uintptr(unsafe.Pointer(t))) }

// record returns t's record in its shard, which is locked, or nil.
//
//go:norace
func (t *Tracker) record(s *lockShard) *lock {
	if math.Float32bits(t.mark) == 0 {
		return nil
	}
	return s.locks.find(t.address())
}

// enter locks t's shard and returns its record, which it makes if need be.
//
//go:norace
func (t *Tracker) enter(name string) *lock {
	s := lockShardOf(t.address())
	s.lock()
	// A copy of a used lock bears the mark, and may lie where a collected one did.
	if l := t.record(s); l != nil && !l.collected() {
		return l
	}
	s.unlock()

	makeRoom()
	fresh := &lock{name: name, allocation: weakAllocation(unsafe.Pointer(t))}
	graph.lock()
	defer graph.unlock()
	s.lock()
	if old := s.locks.find(t.address()); old != nil {
		if t.record(s) != nil && !old.collected() {
			return old // another goroutine was quicker
		}
		old.forget()
	}
	fresh.id = newID()
	s.locks.insert(t.address(), &fresh.byAddress, fresh)
	t.mark = math.Float32frombits(1 << 31)
	if graph.locks++; !graph.sweeping {
		sweepAfterCollection()
	}
	return fresh
}

// forget removes a dead lock. The graph and the lock's shard are locked.
//
//go:norace
func (l *lock) forget() {
	for l.holds.first != nil {
		if h := l.holds.first.owner; !h.drop() {
			h.discardEdges()
		}
	}
	for l.in.first != nil {
		l.in.first.owner.remove()
	}
	for l.out.first != nil {
		l.out.first.owner.remove()
	}
	l.shard().locks.remove(&l.byAddress)
	l.rank = forgotten
	graph.locks--
}

// sweep forgets the locks that the collector has freed. The graph is locked.
//
//go:norace
func sweep() {
	for i := range lockShards {
		s := &lockShards[i]
		s.lock()
		for _, l := range s.locks.members() {
			if l.collected() {
				l.forget()
			}
		}
		s.unlock()
	}
}

// sweepAfterCollection has the next collection followed by a sweep, and so on for
// as long as there are locks. The graph is locked.
//
//go:norace
func sweepAfterCollection() {
	graph.sweeping = true
	runtime.AddCleanup(new(*byte), afterCollection, struct{}{}) // with a pointer, it shares no tiny block
}

//go:norace
func afterCollection(struct{}) {
	graph.lock()
	sweep()
	if graph.sweeping = graph.locks > 0; graph.sweeping {
		sweepAfterCollection()
	}
	graph.unlock()
	startWatchdog()
}

// A record and its edges outweigh a small lock, and count as live heap in the
// collection that frees the lock. So each collection would come later than the last,
// without end. The checker therefore starts one itself when the records exceed twice
// those that survived the last by this many, and by one for so many bytes of heap.
const (
	spareLocks       = 4096
	heapPerSpareLock = 4096
)

//go:norace
func makeRoom() {
	graph.lock()
	full := graph.locks > graph.room+spareLocks
	if full {
		graph.room = 2 * graph.locks // others go on meanwhile
	}
	graph.unlock()
	if !full {
		return
	}
	runtime.GC()
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	graph.lock()
	sweep()
	graph.room = 2*graph.locks + int(memory.HeapAlloc/heapPerSpareLock)
	graph.unlock()
}
