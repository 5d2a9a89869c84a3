//go:build lockkit_explore

package sim

import "time"

// Later stands in for the timer behind a release without a fence. It fires when nobody
// else can run, and only if some load has missed a buffered store. So a wake-up that is
// lost in any other way shows as one, although the timer would have made up for it.
// Only under [Schedule] does it fire after d.
func Later(d time.Duration, f func()) {
	switch m := active; {
	case m == nil:
	case m.scheduler != nil:
		m.scheduler.after(d, f)
	default:
		m.timers = append(m.timers, f)
	}
}

// FireTimers has the pending timers run now, beside the caller.
func FireTimers() {
	for m := active; len(m.timers) > 0; {
		m.fireTimer()
	}
}

func (m *machine) fireTimer() *thread {
	t := m.spawn(m.timers[0])
	m.timers, t.started = m.timers[1:], true
	return t
}

// A Fresh is a package-level variable that is zero again in each execution, although
// its accesses are no steps.
type Fresh[T any] struct {
	execution uint64
	value     T
}

// Get returns the variable.
func (f *Fresh[T]) Get() *T {
	if f.execution != executions {
		*f = Fresh[T]{execution: executions}
	}
	return &f.value
}
