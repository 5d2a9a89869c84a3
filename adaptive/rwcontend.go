package adaptive

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// Where readers and writers meet, sleeping is not only a cost. Short sections with little
// in between go faster on one core than on two, and a sleep is what gets them there.

// finishRLock goes on with a reader that has counted itself in the central word.
func (m *RWMutex) finishRLock(ctx context.Context) bool {
	w := &m.count.Word
	if m.count.Open() {
		w.MakeWay()
		m.considerStripes()
		return true
	}
	m.leave()
	if m.readerSpins() && w.SpinAsReader(func() bool { return m.linger(m.tryEnter) }) || w.StandAside(ctx, m.tryEnter) {
		return true
	}
	defer m.endSleep(m.beginSleep())
	for !w.AwaitAdmission(ctx, park.Napping) {
		if ctx.Err() != nil {
			return false
		}
		if m.tryEnter() {
			break
		}
	}
	return true
}

func (m *RWMutex) readerSpins() bool {
	return !m.count.Word.ReadersParked() && !m.count.Draining() && rt.CoresHint() > 1 && !m.crowded()
}

// finishLock goes on with a writer, which has closed m to readers already or has yet to.
func (m *RWMutex) finishLock(ctx context.Context, closed bool) bool {
	if !closed && !contend(ctx, &m.count.Word, rwKind) {
		return false
	}
	m.collect()
	empty := func() bool { return m.count.Central() == 0 }
	if empty() || m.writerSpins() && m.linger(empty) {
		return true
	}
	defer m.endSleep(m.beginSleep())
	if m.count.Drain(ctx, park.Napping) {
		return true
	}
	m.release()
	return false
}

// Stripes pay only while all cores run. And in a flood, a sleeper's place is only taken by
// the next goroutine, so that all of them pile up behind it.
func (m *RWMutex) writerSpins() bool {
	const flood = 128
	cores := rt.CoresHint()
	return cores > 1 && (m.count.Lease() != 0 || cores > 2 && !m.crowded() || !rt.CanSpin() && m.count.Word.Sleepers() > flood)
}

// linger polls ready for a moment, whoever else wants the processor.
func (m *RWMutex) linger(ready func() bool) bool {
	budget := park.Brief
	if rt.CoresHint() > 2 && rt.CanSpin() {
		budget *= 6 // a sleep here would leave many cores idle behind it
	} else if m.count.Lease() != 0 {
		budget *= 2 // the writer has the stripes to visit
	}
	for spinner := park.SpinFor(budget); !ready(); {
		if !spinner.Insist(firstPause) {
			return false
		}
	}
	return true
}

// beginSleep counts a wait, and returns what endSleep needs to time it.
func (m *RWMutex) beginSleep() (*record, time.Duration) {
	race.Read(&m.reads)
	r := records.Claim(m.count.Word.Flags(), park.Marked)
	if r != nil {
		r.contended.Add(1)
	}
	return r, rt.Now()
}

func (m *RWMutex) endSleep(r *record, start time.Duration) {
	if r != nil {
		r.waited.Add(int64(max(rt.Now()-start, 0)))
	}
}
