package barrier

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
)

// ErrNoSignalers is the error of waiting for a phase of a [Phaser] whose last
// signaler has left.
var ErrNoSignalers = errors.New("lockkit: the phaser's last signaler has left")

// A Mode says what part a [Member] takes in each phase.
type Mode uint8

// The modes of a [Member].
const (
	SignalOnly Mode                    = 1 << iota // phases wait for it; it waits for none, and may run ahead
	WaitOnly                                       // it waits for phases; none waits for it, and it may fall behind
	SignalWait = SignalOnly | WaitOnly             // both, as at a barrier
)

// A Phaser is a barrier whose parties join and leave at any time, after Shirako
// and others (Scott, §5.3.3). Its phases count from 0. One ends when some signaler
// has arrived in it and no signaler has yet to. What each did before arriving
// synchronizes before the action, and both before any wait for that phase returns.
//
// Arrivals take a lock, so for a fixed set of parties a [Barrier] is faster.
//
// The zero value has no members and no action. A Phaser must not be copied after
// first use.
type Phaser struct {
	ended     atomics.Uint64 // how many phases are over, action and all
	stopsAt   atomics.Uint64 // 1 + the first phase that cannot end as things stand, or 0
	headcount atomics.Int32  // len(members)
	pace      pace
	action    func(phase uint64)

	guard     guard // for the rest, and for the members' shared fields
	members   []*Member
	signalers int
	open      uint64 // the phase that is collecting arrivals
	pending   int    // signalers that have yet to arrive in it
	furthest  uint64 // 1 + the last phase that anybody has arrived in
	acting    bool   // a goroutine is running the actions from ended up to open
	err       error  // why it is broken
}

// NewPhaser returns a phaser that calls action at the end of each phase, one call
// at a time. action may be nil.
//
// The member whose arrival or leaving completes a phase runs its action, unless an
// earlier one is still running. No member runs the actions of phases that others
// complete: if signalers run ahead of the action, a goroutine works off the backlog
// and then exits.
//
// If action panics or calls [runtime.Goexit], that phase fails and the phaser is
// broken. A member goes on unwinding. The backlog's goroutine has no caller to
// unwind to, so it puts the panic's value and stack in the phaser's error.
func NewPhaser(action func(phase uint64)) *Phaser { return &Phaser{action: action} }

// Phase returns the number of phases that have ended.
func (p *Phaser) Phase() uint64 { return p.ended.Load() }

// Members returns the number of members.
func (p *Phaser) Members() int { return int(p.headcount.Load()) }

// Join adds a member, whose first phase is the one that is collecting arrivals. To
// be sure which that is, join before starting the others, or from a signaler that
// has yet to arrive in it. Join panics if mode is not one of the three.
func (p *Phaser) Join(mode Mode) *Member {
	if mode == 0 || mode&^SignalWait != 0 {
		panic(fmt.Sprintf("lockkit: Join of barrier.Phaser in mode %d; want SignalOnly, WaitOnly or SignalWait", mode))
	}
	m := &Member{phaser: p, mode: mode}
	p.guard.Lock()
	defer p.guard.Unlock()
	m.phase, m.owes, m.index = p.open, p.open, len(p.members)
	p.members = append(p.members, m)
	p.headcount.Add(1)
	if m.signals() {
		p.pending++
		if p.signalers++; p.signalers == 1 && p.err == nil {
			p.stopsAt.Store(0)
		}
	}
	return m
}

// Break fails the phase that is collecting arrivals, and all later ones, for good.
// Their errors wrap [ErrBroken] and the first cause, which may be nil.
func (p *Phaser) Break(cause error) {
	err := brokenBy(cause)
	p.guard.Lock()
	defer p.guard.Unlock()
	if p.err == nil {
		p.err = err
		p.stop(p.open)
	}
}

// stop turns away those who wait for the phase or a later one.
func (p *Phaser) stop(phase uint64) {
	p.stopsAt.Store(phase + 1)
	for _, m := range p.members {
		m.parker.Unpark()
		if alarm := m.alarm.Load(); alarm != nil {
			alarm.Unpark()
		}
	}
}

func (p *Phaser) stopped(phase uint64) bool {
	at := p.stopsAt.Load()
	return at != 0 && phase >= at-1
}

// failure returns why the phase cannot end, or nil if it can.
func (p *Phaser) failure(phase uint64) error {
	p.guard.Lock()
	defer p.guard.Unlock()
	switch {
	case !p.stopped(phase):
		return nil
	case p.err != nil:
		return p.err
	}
	return ErrNoSignalers
}

func (p *Phaser) unparkAll() {
	for _, m := range p.members {
		m.parker.Unpark()
	}
}

func (p *Phaser) signal(m *Member) {
	p.guard.Lock()
	if m.owes == p.open {
		p.pending--
	}
	m.owes++
	p.furthest = max(p.furthest, m.owes)
	p.advanceAndUnlock()
}

func (p *Phaser) remove(m *Member) {
	p.guard.Lock()
	end := len(p.members) - 1
	last := p.members[end]
	p.members[m.index], last.index = last, m.index
	p.members[end] = nil
	p.members = p.members[:end]
	p.headcount.Add(-1)
	if !m.signals() {
		p.guard.Unlock()
		return
	}
	p.signalers--
	if m.owes == p.open {
		p.pending--
	}
	p.advanceAndUnlock()
}

// advanceAndUnlock closes the phases that no signaler owes, and ends them.
func (p *Phaser) advanceAndUnlock() {
	if p.pending > 0 || p.err != nil {
		p.guard.Unlock()
		return
	}
	p.open = p.furthest
	for _, m := range p.members {
		if m.signals() && m.owes <= p.open {
			if m.owes < p.open {
				p.open, p.pending = m.owes, 0
			}
			p.pending++
		}
	}
	if p.signalers == 0 {
		p.stop(p.open)
	}
	if p.action == nil {
		p.ended.Store(p.open)
		p.unparkAll()
	} else if !p.acting {
		p.acting = true
		p.actUntil(p.open, p.act)
		if p.acting = p.ended.Load() < p.open; p.acting {
			rt.Go(p.workOffBacklog)
		}
	}
	p.guard.Unlock()
}

func (p *Phaser) workOffBacklog() {
	p.guard.Lock()
	for p.ended.Load() < p.open {
		p.actUntil(p.open, p.actAlone)
	}
	p.acting = false
	p.guard.Unlock()
}

// actUntil ends the phases before end. If act unwinds, the guard is free and acting
// stays set, so no later phase ends.
func (p *Phaser) actUntil(end uint64, act func(phase uint64)) {
	for phase := p.ended.Load(); phase < end; phase++ {
		p.guard.Unlock() // the action may join, leave or break
		act(phase)
		p.guard.Lock()
		p.ended.Store(phase + 1)
		p.unparkAll()
	}
}

func (p *Phaser) act(phase uint64) {
	callOr(func() { p.action(phase) }, func() { p.fail(phase, errAction) })
}

// actAlone is act on a goroutine where nobody else could recover a panic.
func (p *Phaser) actAlone(phase uint64) {
	returned := false
	defer func() {
		if returned {
			return
		}
		err := errAction
		if v := recover(); v != nil {
			err = fmt.Errorf("%w: %v\n\n%s", errAction, v, debug.Stack())
		}
		p.fail(phase, err)
		runtime.Goexit()
	}()
	p.action(phase)
	returned = true
}

func (p *Phaser) fail(phase uint64, err error) {
	p.guard.Lock()
	defer p.guard.Unlock()
	if p.err == nil {
		p.err = err
	}
	p.stop(phase)
}
