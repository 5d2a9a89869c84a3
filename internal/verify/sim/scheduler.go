//go:build lockkit_explore

package sim

import (
	"slices"
	"time"
)

// A scheduler is Go's, as far as a lock can feel it, with one thread and one core for each
// P. Its functions bear the names of the runtime's. The runtime's own locks are only
// cache lines here, so its state changes between two fetches, all at once.
type scheduler struct {
	*machine
	Hardware
	outward, back time.Duration // the two legs of a transfer
	agenda        agenda

	ps       []*processor
	idle     []*processor
	spinning int
	global   []*thread
	line     line // of the three above

	semaphores map[*uint32]*semaphore
	recent     [4096]struct {
		address address
		line    *line
	}
}

type processor struct {
	g0             *thread // looks for work while no goroutine runs
	runnext        *thread
	runq           []*thread
	line           line // of those two
	idle, spinning bool
	schedtick      int
	sliceEnd       time.Duration
}

// The runtime's constants.
const (
	timeSlice     = 10 * time.Millisecond
	globalEvery   = 61
	largestBatch  = 128
	stealTries    = 4
	activeSpin    = 4
	pausesPerSpin = 30
)

// Schedule runs goroutines copies of body under Go's scheduler, until one returns. They
// start spread over the cores. They may sleep only in [Semacquire].
func Schedule(h Hardware, cores, goroutines int, seed uint64, body func()) Result {
	m := boot(Config{Topology: &Topology{Nodes: 1, CoresPerNode: cores, MayPark: true}, Cores: cores})
	defer m.shutDown()
	s := &scheduler{machine: m, Hardware: h, semaphores: map[*uint32]*semaphore{}}
	s.back = time.Duration(min(max(h.Turn-h.Tenure, 1), h.Transfer))
	s.outward = time.Duration(h.Transfer) - s.back
	m.scheduler = s
	for i := range cores {
		p := new(processor)
		p.g0 = s.newThread(func() { s.schedule(p) })
		p.g0.proc, p.g0.history = i, mix(p.g0.history, seed)
		s.ps = append(s.ps, p)
		s.agenda.push(p.g0)
	}
	for i := range goroutines {
		g, p := s.newThread(func() { body(); m.over = true }), s.ps[i%cores]
		g.history, p.runq = mix(g.history, seed), append(p.runq, g)
	}
	for m.next = s.agenda.pop(); !m.over; {
		m.current = m.next
		if m.current.resume(); m.current.done && !m.over {
			m.next = s.agenda.pop()
		}
	}
	return m.Result
}

func (s *scheduler) newThread(f func()) *thread {
	t := s.spawn(func() {
		if !s.over {
			f()
		}
	})
	t.stack = new(line)
	return t
}

// after starts f as a goroutine once d has passed, as a timer does.
func (s *scheduler) after(d time.Duration, f func()) {
	timer := s.newThread(func() {
		g := s.newThread(func() { f(); s.dropg() })
		s.global = append(s.global, g)
		s.startm()
	})
	timer.proc, timer.clock = s.current.proc, timer.clock+d
	s.agenda.push(timer)
}

func (s *scheduler) schedule(p *processor) {
	for {
		g, inheritTime := s.findRunnable(p)
		if p.spinning {
			s.setSpinning(p, false)
			s.wakep()
		}
		s.fetch(g.stack, locking)
		if p.g0.spend(s.Switch / 2); !inheritTime {
			p.schedtick++
			p.sliceEnd = p.g0.clock + timeSlice
		}
		g.proc, g.clock, g.overlap = p.g0.proc, p.g0.clock, 0
		s.agenda.push(g)
		s.suspend()
	}
}

func (s *scheduler) findRunnable(p *processor) (g *thread, inheritTime bool) {
	for {
		if p.schedtick%globalEvery == 0 {
			if g = s.globrunqget(p, 1); g != nil {
				return g, false
			}
		}
		s.fetch(&p.line, locking)
		if g = p.runnext; g != nil {
			p.runnext = nil
			return g, true
		}
		if len(p.runq) > 0 {
			g, p.runq = p.runq[0], p.runq[1:]
			return g, false
		}
		if g = s.globrunqget(p, largestBatch); g != nil {
			return g, false
		}
		if p.spinning || 2*s.spinning < len(s.ps)-len(s.idle) {
			s.setSpinning(p, true)
			if g = s.stealWork(p); g != nil {
				return g, false
			}
		}
		wasSpinning := p.spinning
		s.setSpinning(p, false)
		s.fetch(&s.line, locking)
		switch {
		case len(s.global) > 0:
		case wasSpinning && slices.ContainsFunc(s.ps, (*processor).hasWork):
			s.setSpinning(p, true)
		default:
			p.idle, s.idle = true, append(s.idle, p)
			s.suspend()
		}
	}
}

func (p *processor) hasWork() bool { return p.runnext != nil || len(p.runq) > 0 }

func (s *scheduler) setSpinning(p *processor, spinning bool) {
	if p.spinning == spinning {
		return
	}
	s.fetch(&s.line, locking)
	if p.spinning = spinning; spinning {
		s.spinning++
	} else {
		s.spinning--
	}
}

// globrunqget takes p's share of the global queue, and returns the first of it.
func (s *scheduler) globrunqget(p *processor, most int) *thread {
	if s.fetch(&s.line, reading); len(s.global) == 0 {
		return nil
	}
	s.fetch(&s.line, locking)
	return p.take(&s.global, min(len(s.global), len(s.global)/len(s.ps)+1, most))
}

// take moves n goroutines from a queue to p, and returns one of them to run.
func (p *processor) take(from *[]*thread, n int) *thread {
	if n == 0 {
		return nil
	}
	batch := (*from)[:n]
	*from, p.runq = (*from)[n:], append(p.runq, batch[1:]...)
	return batch[0]
}

func (s *scheduler) stealWork(p *processor) *thread {
	for try := 1; try <= stealTries; try++ {
		first := int(Rand() >> 1)
		for i := range s.ps {
			p.g0.spend(s.Access)
			if victim := s.ps[(first%len(s.ps)+i)%len(s.ps)]; victim != p && !victim.idle {
				if g := s.runqsteal(p, victim, try == stealTries); g != nil {
					return g
				}
			}
		}
	}
	return nil
}

func (s *scheduler) runqsteal(p, victim *processor, stealRunnext bool) *thread {
	for {
		if s.fetch(&victim.line, reading); len(victim.runq) > 0 {
			s.fetch(&victim.line, locking)
			return p.take(&victim.runq, (len(victim.runq)+1)/2)
		}
		next := victim.runnext
		if next == nil || !stealRunnext {
			return nil
		}
		p.g0.spend(s.Nap) // gives the victim the time to run it
		if s.fetch(&victim.line, locking); victim.runnext == next {
			victim.runnext = nil
			return next
		}
	}
}

// wakep has an idle thread look for work, unless one is looking.
func (s *scheduler) wakep() {
	if s.fetch(&s.line, reading); s.spinning > 0 {
		return
	}
	if s.fetch(&s.line, locking); s.startm() {
		s.current.stall(s.FutexWake)
	}
}

func (s *scheduler) startm() bool {
	if s.spinning > 0 || len(s.idle) == 0 {
		return false
	}
	p := s.idle[len(s.idle)-1]
	s.idle, s.spinning = s.idle[:len(s.idle)-1], 1
	p.idle, p.spinning, p.g0.clock = false, true, s.current.clock+time.Duration(s.WakeDelay)
	s.agenda.push(p.g0)
	return true
}

// ready makes g the next to run on the caller's processor.
func (s *scheduler) ready(g *thread) {
	p := s.ps[s.current.proc]
	s.fetch(g.stack, locking)
	s.current.stall(s.Switch / 4)
	if s.fetch(&p.line, locking); p.runnext != nil {
		p.runq = append(p.runq, p.runnext)
	}
	p.runnext = g
	s.wakep()
}

// dropg gives the caller's processor back to its scheduler.
func (s *scheduler) dropg() {
	g0 := s.ps[s.current.proc].g0
	g0.clock = s.current.clock
	g0.spend(s.Switch / 4)
	s.agenda.push(g0)
}

func (s *scheduler) gopark() {
	s.dropg()
	s.suspend()
}

func (s *scheduler) gosched() {
	s.fetch(&s.line, locking)
	if s.global = append(s.global, s.current); s.startm() {
		s.current.stall(s.FutexWake)
	}
	s.gopark()
}

func (s *scheduler) goyield() {
	p := s.ps[s.current.proc]
	s.fetch(&p.line, locking)
	p.runq = append(p.runq, s.current)
	s.gopark()
}

// poll waits as package table's Await does natively.
func (s *scheduler) poll(ready func() bool) {
	const looksBeforeYielding = 64
	for looks := 0; !ready(); looks++ {
		if looks < looksBeforeYielding {
			Pause(tightPoll)
		} else {
			s.gosched()
		}
	}
}

// YieldLocal is the runtime's goyield. It does nothing outside [Schedule].
func YieldLocal() {
	if m := active; m != nil && m.scheduler != nil {
		m.scheduler.goyield()
	}
}

// CanSpin is the runtime's canSpin, for a waiter that has spun so many times.
func CanSpin(spins int) bool {
	if active == nil || active.scheduler == nil {
		return Cores() > 1 && !Rarely("finds its processor wanted")
	}
	s := active.scheduler
	if spins >= activeSpin {
		return false
	}
	s.fetch(&s.line, reading)
	return len(s.ps) > len(s.idle)+s.spinning+1 && !s.ps[s.current.proc].hasWork()
}

// DoSpin is one round of a sync.Mutex's spinning.
func DoSpin() { active.current.stall(pausesPerSpin * active.scheduler.Pause) }
