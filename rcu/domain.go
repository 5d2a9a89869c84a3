package rcu

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// A Domain tracks read sections, so that a writer can tell when nobody uses an old
// version any more.
//
// A reader loads and uses the data between [Domain.Enter] and [Section.Exit]. A
// writer first replaces the data, in a [Value] or with [sync/atomic]. Then it
// disposes of the old version after [Domain.Synchronize], or in a callback given
// to [Domain.Defer]. One Domain can serve any number of values.
//
// A Domain has no goroutine, so the last reader's exit does not set off a callback:
// that stays until the next Defer, TryDefer or [Domain.Flush].
//
// The zero value is ready for use, and needs no closing but a Flush of any
// callbacks. A Domain must not be copied after first use.
type Domain struct {
	// MaxDeferred is how many callbacks may wait to run: DefaultMaxDeferred if
	// zero. It must not be negative, or be changed after first use.
	MaxDeferred int

	// Readers read these.
	_        pad.Line
	census   census
	phase    atomics.HiddenUint32 // 0 or 1: where new sections are counted
	sleepers atomics.HiddenInt32  // writers that may be parked on changed
	_        pad.Line

	changed park.Cond
	changes atomics.HiddenUint64 // how often that has been broadcast
	guard   table.Guard          // for the rest, which only norace functions touch, and for writing phase
	periods periods
	backlog backlog
	_       pad.Line
}

// A Section is an open read section of a [Domain]. It must be exited exactly once.
type Section struct {
	domain *Domain
	phase  uint32
}

// Enter opens a read section. It never waits, and writes only to a cache line of
// the caller's own processor.
//
// Sections may nest and overlap, in any number. A goroutine may block in one, but
// that holds up Synchronize and the callbacks.
func (d *Domain) Enter() Section {
	phase := d.phase.Load()
	d.census.count(entered, phase)
	return Section{d, phase}
}

// Exit ends the section; any goroutine may call it. It never runs a callback, and
// writes a shared cache line only to wake a writer that waits for it.
//
// Exit panics if s is zero or has been exited. It cannot tell that a copy of s has
// been: then writers may miss a reader, and panic once exits outnumber entries.
func (s *Section) Exit() {
	d := s.domain
	if d == nil {
		panic("lockkit: Exit of an rcu.Section that is not open")
	}
	s.domain = nil
	race.Release(&d.periods)
	counter := d.census.count(exited, s.phase)
	if d.sleepers.Load() != 0 {
		d.wake(counter, s.phase)
	}
}

func (d *Domain) wake(counter *atomics.HiddenUint64, phase uint32) {
	counter.Add(0) // the fence that count left out
	// Nobody sleeps on the phase that new sections join.
	if phase != d.phase.Load() {
		d.notify()
	}
}

func (d *Domain) notify() {
	d.changes.Add(1)
	d.changed.Broadcast()
}
