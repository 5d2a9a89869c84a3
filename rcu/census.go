package rcu

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// A census counts the entries to and exits from read sections, for each of two
// phases. A section may enter on one processor and exit on another, so only the
// sums mean anything.
type census struct {
	tallies atomics.HiddenPointer[[]*tally] // by processor; it grows, and keeps every tally
}

// A tally holds one processor's counts, by event and phase. They only go up.
type tally struct {
	_      pad.Line
	counts [2][2]atomics.HiddenUint64
	_      pad.Line
}

type event uint32

const (
	entered event = iota
	exited
)

// handshake is the writers' half of the fence that count leaves out. Once Cheap is true it
// stays so, and a reader who learns that after we did not will see what we have written.
func handshake() {
	if fence.Cheap() {
		fence.Handshake()
	}
}

// count records an event with a store that may lack its fence, and returns the
// counter.
//
//go:norace
func (c *census) count(e event, phase uint32) *atomics.HiddenUint64 {
	unfenced := rt.CanPin && fence.Cheap()
	for {
		tallies := c.load()
		proc := rt.Pin()
		if proc >= len(tallies) {
			rt.Unpin()
			c.grow(proc)
			continue
		}
		counter := &tallies[proc].counts[e&1][phase&1]
		if unfenced {
			fence.StoreRelease64(counter, counter.Load()+1)
		} else {
			counter.Add(1)
		}
		rt.Unpin()
		return counter
	}
}

//go:norace
func (c *census) load() []*tally {
	if tallies := c.tallies.Load(); tallies != nil {
		return *tallies
	}
	return nil
}

// grow makes room for proc, unless another goroutine changes the table first.
//
//go:norace
func (c *census) grow(proc int) {
	var tallies []*tally
	old := c.tallies.Load()
	if old != nil {
		tallies = append(tallies, *old...)
	}
	if proc < len(tallies) {
		return
	}
	fresh := make([]tally, max(proc+1, rt.Procs())-len(tallies))
	for i := range fresh {
		tallies = append(tallies, &fresh[i])
	}
	c.tallies.CompareAndSwap(old, &tallies)
}

// empty reports whether every section of phase whose entry was visible before the
// call has exited.
func (c *census) empty(phase uint32) bool {
	// With exits summed first, each exit that is counted has its entry counted too,
	// and so cannot stand in for the exit of another section.
	exits := c.sum(exited, phase)
	open := int64(c.sum(entered, phase) - exits)
	if open < 0 {
		panic("lockkit: an rcu.Section was exited twice, through a copy")
	}
	return open == 0
}

//go:norace
func (c *census) sum(e event, phase uint32) (n uint64) {
	for _, t := range c.load() {
		n += t.counts[e][phase].Load()
	}
	return n
}
