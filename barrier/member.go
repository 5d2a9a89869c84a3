package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
)

// A Member is one party's membership of a [Phaser], from [Phaser.Join] to
// [Member.Leave]. It goes through the phases in order, one for each Wait. Only one
// goroutine at a time may use it.
type Member struct {
	phaser *Phaser
	mode   Mode
	parker park.Parker
	alarm  atomics.Pointer[park.Parker] // where its party sleeps in WaitAll, if on another parker

	phase   uint64 // the one that it is in
	arrived bool   // in that phase
	left    bool
	listed  bool // mustBeDistinct has seen it

	// Under the phaser's guard.
	owes  uint64 // the first phase that it has not arrived in
	index int    // in members
}

func (m *Member) signals() bool { return m.mode&SignalOnly != 0 }

func (m *Member) mustBelong(method string) {
	if m == nil || m.phaser == nil || m.left {
		panic("lockkit: " + method + " of a barrier.Member that has left or never joined")
	}
}

// Phase returns the phase that m is in: the one that its next Wait is for.
func (m *Member) Phase() uint64 { return m.phase }

// Arrive signals m's phase without waiting, so that m can do other work before its
// Wait. A [SignalOnly] member need not call Wait at all: each further Arrive
// signals the next phase. Arrive panics for a [WaitOnly] member, and for a
// [SignalWait] member that has not waited since it last arrived.
func (m *Member) Arrive() {
	m.mustBelong("Arrive")
	switch {
	case !m.signals():
		panic("lockkit: Arrive of a WaitOnly barrier.Member")
	case m.arrived && m.mode == SignalWait:
		panic("lockkit: Arrive of a barrier.Member twice with no Wait between")
	case m.arrived:
		m.next()
	}
	m.arrive()
}

func (m *Member) arrive() {
	if m.signals() && !m.arrived {
		m.arrived = true
		m.phaser.signal(m)
	}
}

func (m *Member) next() { m.phase, m.arrived = m.phase+1, false }

// Wait takes m to its next phase. A signaler arrives, unless it has already, and a
// waiter waits for the phase to end. If the phase cannot end, Wait returns
// [ErrNoSignalers] or an error that wraps [ErrBroken], and m stays in that phase.
func (m *Member) Wait() error { return WaitAll(context.Background(), m) }

// WaitContext is Wait, but returns ctx.Err() if ctx is done first. Unlike at a
// [Barrier], that breaks nothing: m stays in its phase, and should wait again,
// leave, or break the phaser. If ctx was done beforehand, m does not arrive.
func (m *Member) WaitContext(ctx context.Context) error { return WaitAll(ctx, m) }

// WaitAll is [Member.WaitContext] for one party's memberships of several phasers.
// It arrives at all before it waits for any, so their order cannot cause a
// deadlock. After an error no member has moved on, and the call can be repeated.
//
// It fails as soon as any of the phases cannot end, without waiting for the rest. It
// panics if a member is given twice.
func WaitAll(ctx context.Context, members ...*Member) error {
	mustBeDistinct(members)
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, m := range members {
		m.arrive()
	}
	for _, m := range members {
		if err := m.await(ctx, members); err != nil {
			return err
		}
	}
	for _, m := range members {
		m.next()
	}
	return nil
}

func mustBeDistinct(members []*Member) {
	for _, m := range members {
		m.mustBelong("Wait")
		m.listed = false
	}
	for _, m := range members {
		if m.listed {
			panic("lockkit: barrier.WaitAll with the same Member twice")
		}
		m.listed = true
	}
}

// await waits for m's phase to end, unless that of any of its party's members,
// which include m, cannot.
func (m *Member) await(ctx context.Context, members []*Member) error {
	p := m.phaser
	ended := func() bool { return p.ended.Load() > m.phase }
	over := func() bool { return ended() || firstStopped(members) != nil }
	for !ended() {
		if stopped := firstStopped(members); stopped != nil {
			if err := stopped.phaser.failure(stopped.phase); err != nil {
				return err
			}
		}
		if m.mode == SignalOnly {
			break
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if p.pace.due(m.phase) && p.pace.spin(m.phase, p.Members(), over) {
			continue
		}
		m.setAlarms(members, &m.parker)
		if m.parker.Prepare(); !over() {
			m.parker.ParkOnce(ctx, park.Durable)
		}
		m.setAlarms(members, nil)
	}
	return nil
}

func firstStopped(members []*Member) *Member {
	for _, m := range members {
		if m.phaser.stopped(m.phase) {
			return m
		}
	}
	return nil
}

// setAlarms has the phasers of the members other than m unpark parker if they stop.
func (m *Member) setAlarms(members []*Member, parker *park.Parker) {
	for _, other := range members {
		if other != m {
			other.alarm.Store(parker)
		}
	}
}

// Leave ends the membership. Its arrivals stand, and no later phase waits for it,
// so Leave may run the actions of the phases that were waiting for m alone. Leaving
// again does nothing; Arrive and Wait panic.
func (m *Member) Leave() {
	if m == nil || !m.left {
		m.mustBelong("Leave")
		m.left = true
		m.phaser.remove(m)
	}
}
