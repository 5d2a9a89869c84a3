//go:build lockkit_explore

package sim

import (
	"math"
	"runtime"
	"time"
)

// Step is a step that does nothing.
func Step() { active.step() }

// Merged runs f as part of the caller's last step.
func Merged(f func()) { within(merged, f) }

// Observing is [Merged] for a test's own records. Their writes are no fences,
// which would hide a fence that the algorithm lacks.
func Observing(f func()) { within(observing, f) }

func within(mode mode, f func()) {
	m := active
	if m == nil || m.mode != stepping {
		f()
		return
	}
	m.mode = mode
	defer func() { m.mode = stepping }()
	f()
}

// Await blocks until ready, which only reads. The caller's step begins there, so
// ready still holds in a [Merged] that follows.
func Await(ready func() bool) {
	m := active
	if m == nil {
		for !ready() {
			runtime.Gosched()
		}
		return
	}
	if m.scheduler != nil {
		m.scheduler.poll(ready)
		return
	}
	m.drain(m.current)
	m.block(ready)
	Merged(func() { ready() })
}

func (m *machine) block(until func() bool) {
	t := m.current
	if t.pinned > 0 {
		Fail("blocks while pinned")
	}
	m.locate(t)
	t.until = until
	m.step()
	t.until = nil
}

// Park is [Await] for a goroutine that leaves its core.
func Park(ready func() bool) {
	m := active
	if m == nil {
		Await(ready)
		return
	}
	if m.scheduler != nil {
		Fail("sleeps other than on a semaphore, which the scheduler cannot see")
	}
	m.beginWait()
	m.note("parks")
	Await(ready)
	if m.Topology != nil {
		m.Cost.Parks++
		m.current.clock += wakeUp
	}
}

// OnWait has f run, as part of a step, when the caller next pauses, yields or parks.
func OnWait(f func()) { active.current.onWait = f }

func (m *machine) beginWait() {
	if f := m.current.onWait; f != nil {
		m.current.onWait = nil
		Observing(f)
	}
}

// Pause is a pause in a spin of bounded length.
func Pause(d time.Duration) {
	m := active
	if m == nil {
		return
	}
	if s := m.scheduler; s != nil {
		m.current.stall(max(math.Round(float64(d)/s.Pause), 1) * s.Pause)
		return
	}
	m.beginWait()
	if m.Topology == nil {
		return
	}
	if m.current.clock += d; d <= tightPoll && !m.Topology.MayPark {
		m.doze() // saves simulating each look at a cached line
	}
	m.current.polled = m.current.polled[:0]
}

// Delay is a [Pause] that waits for nobody.
func Delay(d time.Duration) {
	if m := active; m != nil && m.Chooser == nil {
		Pause(d)
	}
}

// Yield is a pause in a spin that only another goroutine can end.
func Yield() {
	m := active
	if m == nil {
		runtime.Gosched()
		return
	}
	if m.scheduler != nil {
		m.scheduler.gosched()
		return
	}
	m.beginWait()
	m.note("yields")
	for _, t := range m.threads {
		m.drain(t)
	}
	m.current.yields++
	m.doze()
}

// doze suspends the current thread until something that it has read since its
// last doze changes.
func (m *machine) doze() {
	t := m.current
	m.locate(t)
	t.dozing = true
	m.step()
	t.dozing, t.polled = false, t.polled[:0]
}

// SpinLimit cuts a spin to one pause, which is all that an interleaving can tell
// apart, or lifts the limit where waiters are to keep their cores.
func SpinLimit(d time.Duration) time.Duration {
	switch m := active; {
	case m == nil || m.Topology == nil:
		return min(d, 1)
	case m.Topology.MayPark || d <= 0:
		return d
	}
	return time.Hour
}
