package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/rt"
)

// RWStats is what an [RWMutex] has seen and done. It leaves out the waits between a
// reader and a writer that a few microseconds of spinning ended.
type RWStats struct {
	Flavor    RWFlavor      // how readers are counted now: "striped", or "sync" for one word
	Switches  uint64        // changes of flavor
	Contended uint64        // waits: of anybody for a writer, and of a writer for readers
	Waited    time.Duration // their total; the share of those that only spun is an estimate
	Sleepers  int           // goroutines parked now
}

// Stats reports on m. It may be called at any time, and never waits.
func (m *RWMutex) Stats() RWStats {
	line := m.line.Stats()
	s := RWStats{Flavor: "sync", Contended: line.Contended, Waited: line.Waited, Sleepers: line.Sleepers}
	if m.readers.Striped() {
		s.Flavor = "striped"
	}
	if t := m.readers.Grown(); t != nil {
		s.Switches = t.switches.Load()
		s.Contended += t.drains.Load()
		s.Waited += time.Duration(t.drainTime.Load())
		if t.drainingNow.Load() {
			s.Sleepers++
		}
	}
	return s
}

func (m *RWMutex) noteWriterAsleep(asleep bool) {
	t := m.readers.Grow()
	if asleep {
		t.drains.Add(1)
		t.drainStart = rt.Now()
	} else {
		t.drainTime.Add(int64(max(rt.Now()-t.drainStart, 0)))
	}
	t.drainingNow.Store(asleep)
}
