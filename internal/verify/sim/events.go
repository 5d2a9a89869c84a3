//go:build lockkit_explore

package sim

import (
	"math"
	"slices"
	"time"
)

// An agenda is a heap of the threads that are on a core, earliest first. It leaves out
// the current one.
type agenda []*thread

func (a agenda) earliest() time.Duration {
	if len(a) == 0 {
		return math.MaxInt64 / 2
	}
	return a[0].clock
}

func (a *agenda) push(t *thread) {
	*a = append(*a, t)
	h, i := *a, len(*a)-1
	for ; i > 0 && t.clock < h[(i-1)/2].clock; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = t
}

func (a *agenda) pop() *thread {
	last := (*a)[len(*a)-1]
	if *a = (*a)[:len(*a)-1]; len(*a) == 0 {
		return last
	}
	return a.exchange(last)
}

// exchange is a pop and then a push.
func (a agenda) exchange(t *thread) *thread {
	first, i := a[0], 0
	for child := 1; child < len(a); i, child = child, 2*child+1 {
		if child+1 < len(a) && a[child+1].clock < a[child].clock {
			child++
		}
		if t.clock < a[child].clock {
			break
		}
		a[i] = a[child]
	}
	a[i] = t
	return first
}

// catchUp returns when no other thread's clock is behind the caller's.
func (s *scheduler) catchUp() {
	if s.current.clock > s.agenda.earliest() {
		s.switchTo(s.agenda.exchange(s.current))
	}
}

// suspend returns when somebody has put the caller on the agenda, and its time has come.
func (s *scheduler) suspend() {
	if len(s.agenda) == 0 {
		Fail("deadlock or lost wake-up: every goroutine is asleep")
	}
	s.switchTo(s.agenda.pop())
}

func (s *scheduler) switchTo(next *thread) {
	if !s.over {
		s.next = next
		s.current.suspend()
	}
	if s.over {
		panic(unwinding{})
	}
}

// spend advances t's clock, and carries fractions of a nanosecond over.
func (t *thread) spend(ns float64) {
	ns += t.fraction
	whole := time.Duration(ns)
	t.clock, t.fraction = t.clock+whole, ns-float64(whole)
}

// stall is spend for an instruction that nothing overlaps.
func (t *thread) stall(ns float64) {
	t.spend(ns)
	t.overlap = 0
}

// access is a goroutine's access to l, before which it may be preempted.
func (s *scheduler) access(l *line, kind access) {
	t := s.current
	if s.steps++; t.clock > s.ps[t.proc].sliceEnd && t.pinned == 0 {
		s.ps[t.proc].sliceEnd = t.clock + timeSlice // sysmon's next look, for one that inherits the slice
		s.gosched()
	}
	issued := t.clock
	s.fetch(l, kind)
	switch kind {
	case locking:
		t.stall(s.Locked)
	case storing: // waits in the store buffer, while the core goes on
		t.overlap += float64(t.clock - issued)
		t.spend(s.Access)
	default:
		t.spend(s.Access)
	}
}

// fetch brings l to the caller's core, and returns at the moment when the access takes
// effect.
func (s *scheduler) fetch(l *line, kind access) {
	t := s.current
	if l.copies == 0 {
		l.keep(t.proc)
	}
	// No request that is yet to be made can arrive sooner, so a hit may run ahead.
	if !l.serves(t.proc, kind) || l.requests > 0 || t.clock >= s.agenda.earliest()+s.outward {
		if s.catchUp(); !l.serves(t.proc, kind) {
			s.miss(l, kind)
		}
	}
	l.dirty = l.dirty || kind != reading
}

// miss has a request travel to l and wait for its turn, and l travel back. Copies of a
// clean line take no turn from anybody.
func (s *scheduler) miss(l *line, kind access) {
	t := s.current
	t.clock += s.outward
	l.requests++
	s.catchUp()
	if l.queue = append(l.queue, t); len(l.queue) > 1 {
		s.suspend()
	} else {
		t.clock = max(t.clock, l.busyUntil)
		s.catchUp()
	}
	l.queue, l.requests = slices.Delete(l.queue, 0, 1), l.requests-1

	back := s.back
	if l.cachedBy(t.proc) {
		back = max(time.Duration(s.Upgrade)-s.outward, 1)
	}
	back, l.busyUntil = jitter(back), t.clock
	if kind != reading || l.dirty && s.Migratory {
		l.cached, l.copies = [len(l.cached)]uint64{}, 0
		l.busyUntil += back + jitter(time.Duration(s.Tenure))
	} else if l.dirty {
		l.busyUntil += back
	}
	l.keep(t.proc)
	l.dirty, t.clock = false, t.clock+back
	if len(l.queue) > 0 {
		l.queue[0].clock = l.busyUntil
		s.agenda.push(l.queue[0])
	}
}

// jitter returns a random time within half of d. With exact times, cores fall into
// cycles that a real machine would soon leave.
func jitter(d time.Duration) time.Duration {
	return d - d/2 + time.Duration(uint64(d)*uint64(Rand())>>32)
}

func (l *line) serves(core int, kind access) bool {
	return l.cachedBy(core) && (kind == reading || l.copies == 1)
}

// lineOf is wordAt's line, behind a cache that is quicker than the map.
func lineOf[T any](s *scheduler, p *T) *line {
	recent := &s.recent[mix(0, uint64(uintptr(address(p))))%uint64(len(s.recent))]
	if recent.address != address(p) {
		recent.address, recent.line = address(p), wordAt(s.machine, p).line
	}
	return recent.line
}

// Compute keeps the caller's core busy with work that does not depend on its last.
func Compute(units int) {
	s, t := active.scheduler, active.current
	ns := max(float64(units)*s.Unit-t.overlap, 0)
	t.spend(ns)
	t.overlap = min(ns, s.Overlap)
}

// Progress returns the caller's time since [Schedule] began, at no cost, and how many
// accesses all goroutines have made.
func Progress() (elapsed time.Duration, accesses int) {
	return active.current.clock - epoch, active.steps
}
