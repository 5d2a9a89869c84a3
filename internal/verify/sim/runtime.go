//go:build lockkit_explore

package sim

import (
	"math/rand/v2"
	"runtime"
	"time"
)

var processStart = time.Now()

// Now returns the caller's clock, which is never behind that of a write it has seen.
func Now() time.Duration {
	m := active
	if m == nil {
		return time.Since(processStart)
	}
	if m.current.clock += m.Tick; m.scheduler != nil {
		m.current.stall(m.scheduler.Clock)
	}
	return m.current.clock
}

// Rand returns bits that depend only on the execution so far.
func Rand() uint32 {
	if active == nil {
		return rand.Uint32()
	}
	t := active.current
	t.history = mix(t.history, 2)
	return uint32(t.history >> 32)
}

// OneIn is true once in n calls, or when the Chooser says.
func OneIn(n uint32) bool {
	if active != nil && active.Chooser != nil {
		return Rarely("draws the rare outcome")
	}
	return Rand()%n == 0
}

// Cores returns the number of processors.
func Cores() (n int) {
	m := active
	switch {
	case m == nil:
		return runtime.GOMAXPROCS(0)
	case m.Topology != nil:
		return m.Cores
	}
	Merged(func() { n = Load(&m.Cores) })
	return n
}

// SetCores changes the number of processors, as GOMAXPROCS does. That stops the
// world, so it waits for pinned goroutines and lands every store.
func SetCores(n int) {
	m := active
	Await(func() bool {
		for i := range Load(&m.Cores) {
			if Load(&m.proc(i).pinned) {
				return false
			}
		}
		return true
	})
	Merged(func() {
		Handshake()
		Update("SetCores", &m.Cores, func(int) int { return n })
	})
}

type proc struct {
	pinned bool
	last   *thread
}

func (m *machine) proc(i int) *proc {
	if m.procs == nil {
		m.procs = make([]proc, max(m.Cores, 16))
	}
	return &m.procs[i]
}

// Pin returns the caller's processor and keeps others from pinning it until [Unpin].
// Goroutines start spread over the processors, and rarely migrate.
func Pin() int {
	m := active
	if m == nil {
		pinnedOutside <- struct{}{}
		return 0
	}
	t := m.current
	if m.Topology == nil && t.pinned == 0 {
		m.occupy(t)
	}
	t.pinned++
	return t.proc
}

var pinnedOutside = make(chan struct{}, 1)

func (m *machine) occupy(t *thread) {
	wanted := t.proc
	if Cores() > 1 && Rarely("migrates") {
		wanted++
	}
	vacant := func() int {
		for i, n := 0, Load(&m.Cores); i < n; i++ {
			if p := (wanted + i) % n; !Load(&m.proc(p).pinned) {
				return p
			}
		}
		return -1
	}
	m.block(func() bool { return vacant() >= 0 })
	Merged(func() {
		i := vacant()
		p := m.proc(i)
		// A goroutine switch is a fence on the processors involved.
		if i != t.proc {
			m.drain(t)
		}
		if p.last != nil && p.last != t {
			m.drain(p.last)
		}
		t.proc, p.last = i, t
		m.setPinned(p, true)
	})
}

// setPinned is no access of the program's, so it leaves the store buffer alone.
func (m *machine) setPinned(p *proc, pinned bool) {
	w := wordAt(m, &p.pinned)
	p.pinned = pinned
	m.changed(w, m.current.history)
}

// Unpin ends a [Pin].
func Unpin() {
	m := active
	if m == nil {
		<-pinnedOutside
		return
	}
	t := m.current
	if t.pinned--; m.Topology == nil && t.pinned == 0 {
		m.setPinned(m.proc(t.proc), false)
	}
}

// A FreeList stands in for a sync.Pool. In a search it is one stack, so that what
// is put back is reused at once. In the cost model each core has its own.
type FreeList[T any] struct {
	execution uint64
	order     *word
	stacks    map[int][]freed[T]
}

type freed[T any] struct {
	item *T
	by   *thread
}

// Get returns an item that was put in this execution, or a new one.
func (f *FreeList[T]) Get() *T {
	if active == nil {
		return new(T)
	}
	active.step()
	key := f.touch()
	stack := f.stacks[key]
	if len(stack) == 0 {
		return new(T)
	}
	top := stack[len(stack)-1]
	f.stacks[key] = stack[:len(stack)-1]
	if top.by != active.current {
		active.drain(top.by) // whoever sees the Put sees the stores before it
	}
	return top.item
}

// Put gives v up for reuse.
func (f *FreeList[T]) Put(v *T) {
	if active != nil {
		key := f.touch()
		f.stacks[key] = append(f.stacks[key], freed[T]{v, active.current})
	}
}

// touch returns which stack the caller uses.
func (f *FreeList[T]) touch() int {
	m := active
	if f.execution != executions {
		f.execution, f.order, f.stacks = executions, new(word), map[int][]freed[T]{}
	}
	if m.Topology != nil {
		return m.current.proc
	}
	m.current.see(f.order.history, 0)
	m.changed(f.order, m.current.history)
	return 0
}
