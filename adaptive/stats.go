package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
)

// Stats is what a [Mutex] has seen and done.
type Stats struct {
	// Flavor names the flavor whose waiters wait as this lock's do now: "ttas" if they
	// spin first, "backoff" if they take turns, and "sync" if they sleep at once. The
	// lock itself stays a Mutex.
	Flavor    Flavor
	Switches  uint64        // changes of Flavor, modulo 2³²
	Contended uint64        // calls of Lock and LockContext that found it locked
	Waited    time.Duration // their total wait; the share of those that only spun is an estimate
	Sleepers  int           // goroutines parked now
	Sample    Sample        // the latest measurements; all but Hold and Wait are estimates
}

// Stats reports on m. It may be called at any time, and does not wait for m.
//
// From the first time that m is contended until its memory is freed, the totals take
// up to 128 bytes elsewhere. Overwriting m with a zero Mutex clears them, and a copy
// starts without. A Mutex in memory that Go does not manage keeps none.
func (m *Mutex) Stats() Stats {
	calm, _ := decide(Machine{Cores: rt.Cores()}, Sample{})
	s := Stats{Flavor: calm.flavor(), Sleepers: m.word.Sleepers()}
	r := records.Find(m.word.Flags(), park.Marked)
	if r == nil {
		return s
	}
	s.Contended, s.Waited = r.contended.Load(), time.Duration(r.waited.Load())
	s.Sample = r.sample(float64(s.Sleepers))
	s.Sample.Wait = s.Waited / time.Duration(max(s.Contended, 1))
	if now := rt.Now(); s.Sleepers == 0 && since(r.sampledAt.Load(), now) > staleAfter {
		if r.choice.set(calm, now) {
			r.switches.Add(1)
		}
	} else if cycle := s.Sample.Wait + s.Sample.Solo; cycle > 0 {
		s.Sample.Waiters = max(s.Sample.Waiters, float64(s.Sample.Wait)/float64(cycle))
	}
	s.Flavor, s.Switches = r.choice.tactic().flavor(), uint64(r.switches.Load())
	return s
}

// RWStats is what an [RWMutex] has seen and done. It leaves out the waits between a
// reader and a writer that a microsecond or two of spinning ended.
type RWStats struct {
	Flavor    RWFlavor      // how readers are counted now: "striped", or "sync" for one word
	Switches  uint64        // changes of Flavor, modulo 2³²
	Contended uint64        // waits: of anybody for a writer, and of a writer for readers
	Waited    time.Duration // their total; the share of those that only spun is an estimate
	Sleepers  int           // goroutines parked now
}

// Stats reports on m, on the terms of [Mutex.Stats].
func (m *RWMutex) Stats() RWStats {
	s := RWStats{Flavor: "sync", Sleepers: m.count.Sleepers()}
	if m.count.Striped() {
		s.Flavor = "striped"
	}
	if r := records.Find(m.count.Word.Flags(), park.Marked); r != nil {
		s.Switches, s.Contended, s.Waited = uint64(r.switches.Load()), r.contended.Load(), time.Duration(r.waited.Load())
	}
	return s
}
