//go:build lockkit_explore

package sim

import (
	"fmt"
	"slices"
)

// A Chooser settles everything that an execution leaves open.
type Chooser interface {
	// Choose returns an option, or [Abandon].
	Choose(Choice) int
}

// Abandon, for a [Choice] that has a State, ends the execution without a verdict.
const Abandon = -1

// A Choice is a point where executions part. Option 0 is the uneventful one.
type Choice struct {
	Options int
	Free    int    // options from this one up are preemptions, or events as rare
	State   uint64 // if not 0: choices with the same State have the same futures
}

// step returns when it is the current thread's turn to touch shared memory.
func (m *machine) step() {
	if m.over {
		panic(unwinding{})
	}
	if m.mode != stepping || m.scheduler != nil {
		return
	}
	t := m.current
	if t.started {
		m.next = m.pick()
	}
	if !t.started || m.next != t {
		t.started = true
		if t.suspend(); m.over {
			panic(unwinding{})
		}
	}
	m.steps++
	t.steps++
	t.lastRun = m.steps
	t.history = mix(t.history, 0)
}

// pick returns the thread that takes the next step, or ends the execution.
func (m *machine) pick() *thread {
	if m.steps >= m.MaxSteps {
		m.fail(fmt.Sprintf("livelock: not finished after %d steps%s", m.steps, m.whereabouts()))
		return nil
	}
	ready := m.options[:0]
	for _, t := range m.threads {
		if m.ready(t) {
			ready = append(ready, t)
		}
	}
	m.options = ready
	switch {
	case len(ready) == 0:
		return m.unstick()
	case m.Topology != nil:
		return earliest(ready)
	}
	return m.choose(withoutHogs(ready))
}

func (m *machine) ready(t *thread) bool {
	switch {
	case t.done || t.frozen:
		return false
	case t.until != nil:
		m.mode = peeking
		ready := t.until()
		m.mode = stepping
		return ready
	case t.dozing:
		return slices.ContainsFunc(t.polled, t.outdated)
	}
	return true
}

// unstick lets time pass when nobody is ready: timers fire, stores land, and then
// pollers go round again, since they may be counting their rounds.
func (m *machine) unstick() *thread {
	if m.missedAStore && len(m.timers) > 0 {
		return m.fireTimer()
	}
	var poller *thread
	for _, t := range m.threads {
		if len(t.buffer) > 0 {
			m.drain(t)
			return m.pick()
		}
		if t.dozing && !t.frozen && (poller == nil || t.lastRun < poller.lastRun) {
			poller = t
		}
	}
	if poller == nil {
		m.fail("deadlock or lost wake-up: every goroutine is asleep" + m.whereabouts())
	}
	return poller
}

func earliest(ready []*thread) *thread {
	first := ready[0]
	for _, t := range ready[1:] {
		if t.clock < first.clock {
			first = t
		}
	}
	return first
}

// withoutHogs makes threads that keep yielding wait for all others to have run,
// as a real scheduler would. Two of them could otherwise shut out a third.
func withoutHogs(ready []*thread) []*thread {
	const tolerated = 4
	oldest := ready[0].lastRun
	for _, t := range ready {
		oldest = min(oldest, t.lastRun)
	}
	return slices.DeleteFunc(ready, func(t *thread) bool {
		return t.dozing && t.yields > tolerated && t.lastRun > oldest
	})
}

// choose offers the current thread first, then freezing it, then the others.
func (m *machine) choose(ready []*thread) *thread {
	t, free := m.current, len(ready)
	if i := slices.Index(ready, t); i >= 0 {
		ready[0], ready[i], free = t, ready[0], 1
		if m.Freeze && !m.hasFrozen && t.id != 0 {
			ready, free = slices.Insert(ready, 1, nil), 2
		}
	}
	if len(ready) == 1 {
		return ready[0]
	}
	state := mix(uint64(ready[0].id), uint64(free))
	for _, t := range m.threads {
		state += mix(t.history, uint64(len(t.buffer)))
	}
	option := m.Chooser.Choose(Choice{Options: len(ready), Free: free, State: state | 1})
	if option == Abandon {
		m.over = true
		return nil
	}
	if ready[option] == nil {
		m.hasFrozen, t.frozen, t.history = true, true, mix(t.history, 1)
		m.note("is frozen")
		return m.pick()
	}
	return ready[option]
}

// branch asks the Chooser a question in the middle of a step.
func (m *machine) branch(free bool) bool {
	choice := Choice{Options: 2, Free: 1}
	if free {
		choice.Free = 2
	}
	option := m.Chooser.Choose(choice)
	m.current.history = mix(m.current.history, uint64(option))
	return option == 1
}

// Rarely is false, except in the executions that spend a preemption on event.
func Rarely(event string) bool {
	m := active
	if m == nil || m.Chooser == nil || m.over || m.mode != stepping || !m.branch(false) {
		return false
	}
	m.note(event)
	return true
}
