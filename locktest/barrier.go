package locktest

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/lockkit/lockkit/barrier"
)

// Barrier checks, in subtests of t, that the barriers made by build keep the
// contract of [barrier.Barrier], and of [barrier.Fuzzy] if they implement it. build
// must return a new barrier at each call, which runs action once an episode unless
// that is nil:
//
//	locktest.Barrier(t, func(parties int, action func()) *barrier.Central {
//		return barrier.NewCentral(parties, barrier.WithAction(action))
//	})
//
// The subtests check that:
//
//   - Nobody leaves before all have arrived and the action has run: HoldsForTheLast,
//     Episodes, Fuzzy, OneProc, ManyProcs, ManyParties.
//   - A failure releases everybody with the right error: Break, DoneContext,
//     GiveUp, ActionPanics, Reset.
//   - An episode ends the same way for all: FailureDuringAction, FailureDuringArrival.
//   - Misuse panics and does no harm: BadParty, PartyInUse.
//   - Waiters sleep, also in synctest bubbles, and do not allocate: Sleeps,
//     Bubbles, ContendedAllocs.
//
// Of the options, [Skip], [Timeout], [Slow], [Allocates] and [BusyWaits] apply. Like
// [Mutex], it cannot run in a parallel test and stops at the first failure.
func Barrier[B barrier.Barrier](t *testing.T, build func(parties int, action func()) B, opts ...Option) {
	t.Helper()
	if build == nil {
		t.Fatal("locktest: the function that builds the barrier is nil")
	}
	on := func(check func(barrierProbe)) func(*probe) {
		return func(p *probe) {
			check(barrierProbe{p, func(parties int, action func()) barrier.Barrier { return build(parties, action) }})
		}
	}
	checks := []lockCheck{
		{"HoldsForTheLast", on(barrierProbe.checkHoldsForTheLast), nil},
		{"Episodes", on(barrierProbe.checkEpisodes), nil},
		{"Fuzzy", on(barrierProbe.checkFuzzy), nil},
		{"Break", on(barrierProbe.checkBreak), nil},
		{"DoneContext", on(barrierProbe.checkDoneContext), nil},
		{"GiveUp", on(barrierProbe.checkGiveUp), nil},
		{"ActionPanics", on(barrierProbe.checkActionPanics), nil},
		{"Reset", on(barrierProbe.checkReset), nil},
		{"FailureDuringAction", on(barrierProbe.checkFailureDuringAction), nil},
		{"FailureDuringArrival", on(barrierProbe.checkFailureDuringArrival), nil},
		{"BadParty", on(barrierProbe.checkBadParty), nil},
		{"PartyInUse", on(barrierProbe.checkPartyInUse), nil},
		{"OneProc", on(barrierProbe.checkOneProc), nil},
		{"ManyProcs", on(barrierProbe.checkManyProcs), nil},
		{"Sleeps", on(barrierProbe.checkSleeps), nil},
		{"Bubbles", on(barrierProbe.checkBubbles), nil},
		{"ContendedAllocs", on(barrierProbe.checkAllocs), withoutRace},
		{"ManyParties", on(barrierProbe.checkManyParties), nil},
	}
	lockless := &lockSuite{
		profile: newProfile(t, checks, opts),
		build:   func() Locker { return nil },
		wrap:    func(Locker) subject { return subject{} },
	}
	lockless.run(t, checks)
}

// A barrierProbe is one check being run. It builds the barriers that it needs.
type barrierProbe struct {
	*probe
	newBarrier func(parties int, action func()) barrier.Barrier
}

// barrierParties is small, and still gives a tree of fan-in four a second level.
const barrierParties = 6

// barrierWaiters are parties that have been started, and what each got.
type barrierWaiters struct {
	tasks []*task
	errs  []error
}

// allBut has every party but one call wait, and waits until they are asleep.
func (p barrierProbe) allBut(b barrier.Barrier, absent int, wait func(party int) error) barrierWaiters {
	w := barrierWaiters{errs: make([]error, b.Parties())}
	for party := range b.Parties() {
		if party != absent {
			w.tasks = append(w.tasks, p.start(func() { w.errs[party] = wait(party) }))
		}
	}
	p.settle(w.tasks...)
	if slices.ContainsFunc(w.tasks, func(t *task) bool { return t.done.Load() }) {
		p.failf("a party left before party %d of %d had arrived", absent, b.Parties())
	}
	return w
}

// results adds the absent party's result to the others'.
func (p barrierProbe) results(w barrierWaiters, absent int, err error) []error {
	p.expect("the waiting parties to be released")
	p.join(w.tasks...)
	w.errs[absent] = err
	return w.errs
}

// eitherWait calls Wait for even parties, and WaitContext for odd ones.
func (p barrierProbe) eitherWait(b barrier.Barrier) func(party int) error {
	ctx := p.t.Context()
	return func(party int) error {
		if party%2 == 0 {
			return b.Wait(party)
		}
		return b.WaitContext(ctx, party)
	}
}

// episode has every party call wait once.
func (p barrierProbe) episode(b barrier.Barrier, wait func(party int) error) []error {
	errs := make([]error, b.Parties())
	p.together(len(errs), func(party int) { errs[party] = wait(party) })
	return errs
}

// mustAllBe checks each party's error against each target, which may be nil.
func (p barrierProbe) mustAllBe(errs []error, when string, targets ...error) {
	for party, err := range errs {
		for _, target := range targets {
			if !errors.Is(err, target) {
				p.failf("%s, party %d got %v; want %v", when, party, err, target)
			}
		}
	}
}

func (p barrierProbe) mustBeWhole(b barrier.Barrier, when string) {
	p.expect("two episodes %s", when)
	for range 2 {
		p.mustAllBe(p.episode(b, p.eitherWait(b)), when, nil)
	}
}

// mustBeBroken also checks that Reset mends it.
func (p barrierProbe) mustBeBroken(b barrier.Barrier, when string) {
	p.expect("Wait to fail at once %s", when)
	for party := range b.Parties() {
		if err := b.Wait(party); !errors.Is(err, barrier.ErrBroken) {
			p.failf("%s, a later Wait(%d) got %v; want ErrBroken", when, party, err)
		}
	}
	b.Reset()
	p.mustBeWhole(b, when+" and Reset")
}

// barrierWaitWith has one party wait with ctx, and the others without.
func barrierWaitWith(ctx context.Context, b barrier.Barrier, one int) func(party int) error {
	return func(party int) error {
		if party == one {
			return b.WaitContext(ctx, party)
		}
		return b.Wait(party)
	}
}
