package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/rt"
)

// Stats is what a [Mutex] has seen and done.
type Stats struct {
	Flavor    Flavor        // how waiters wait now
	Switches  uint64        // changes of flavor
	Contended uint64        // calls of Lock and LockContext that found it locked
	Waited    time.Duration // their total wait; the share of those that only spun is an estimate
	Sleepers  int           // goroutines parked now
	Sample    Sample        // the latest measurements
}

// Stats reports on m. It may be called at any time, and never waits.
func (m *Mutex) Stats() Stats {
	c := m.crowd.Load()
	if c == nil {
		return Stats{Flavor: calmTactic().flavor(), Contended: uint64(m.word.Flags.Load() / oneArrival)}
	}
	s := &c.sampler
	sleepers := c.room.Len()
	if sleepers == 0 {
		s.forgetIfStale(rt.Now() - time.Duration(s.due.Load()))
	}
	return Stats{
		Flavor:    tactic(s.chosen.Load()).flavor(),
		Switches:  s.switches.Load(),
		Contended: s.contended(&m.word.Flags),
		Waited:    time.Duration(s.waited.Load()),
		Sleepers:  sleepers,
		Sample:    s.sample(),
	}
}
