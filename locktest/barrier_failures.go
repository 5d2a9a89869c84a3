package locktest

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/lockkit/lockkit/barrier"
)

// This file checks episodes that fail, and misuse.

var errBarrierCause = errors.New("the cause that locktest gave")

func (p barrierProbe) checkBreak() {
	b := p.newBarrier(barrierParties, nil)
	for absent := range barrierParties {
		w := p.allBut(b, absent, p.eitherWait(b))
		b.Break(errBarrierCause)
		b.Break(errors.New("a second cause"))
		p.mustAllBe(p.results(w, absent, b.Wait(absent)), "after Break", barrier.ErrBroken, errBarrierCause)
		p.mustBeBroken(b, "after Break")
	}
	b.Break(nil)
	p.mustBeBroken(b, "after Break(nil)")
}

func (p barrierProbe) checkDoneContext() {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	const when = "after the last party came with a done context"
	for _, parties := range []int{1, barrierParties} {
		b := p.newBarrier(parties, nil)
		w := p.allBut(b, 0, b.Wait)
		errs := p.results(w, 0, b.WaitContext(ctx, 0))
		p.mustAllBe(errs, when, barrier.ErrBroken)
		p.mustAllBe(errs[:1], when, context.Canceled)
		p.mustBeBroken(b, when)
	}
}

func (p barrierProbe) checkGiveUp() {
	b := p.newBarrier(barrierParties, nil)
	for quitter := range barrierParties {
		absent := (quitter + 1) % barrierParties
		ctx, cancel := context.WithCancel(context.Background())
		w := p.allBut(b, absent, barrierWaitWith(ctx, b, quitter))
		cancel()
		errs := p.results(w, absent, barrier.ErrBroken)
		p.mustAllBe(errs, "after a party gave up", barrier.ErrBroken)
		if !errors.Is(errs[quitter], context.Canceled) {
			p.failf("the party that gave up got %v, which does not wrap its context's error", errs[quitter])
		}
		p.mustBeBroken(b, "after a party gave up")
	}
}

func (p barrierProbe) checkActionPanics() {
	for _, unwind := range []func(){func() { panic(errBarrierCause) }, runtime.Goexit} {
		var once sync.Once
		b := p.newBarrier(barrierParties, func() { once.Do(unwind) })
		wait := p.eitherWait(b)
		errs := make([]error, barrierParties)
		unwound := errors.New("unwound")
		p.expect("the parties to be released after the action panicked or exited")
		p.together(barrierParties, func(party int) {
			defer func() {
				if r := recover(); r != nil && r != any(errBarrierCause) {
					panic(r)
				}
			}()
			errs[party] = unwound
			errs[party] = wait(party)
		})
		actor := slices.Index(errs, unwound)
		if actor < 0 {
			p.failf("the action's panic or exit reached no party: %v", errs)
		}
		errs[actor] = barrier.ErrBroken
		p.mustAllBe(errs, "after the action panicked", barrier.ErrBroken)
		p.mustBeBroken(b, "after the action panicked")
	}
}

func (p barrierProbe) checkReset() {
	b := p.newBarrier(barrierParties, nil)
	b.Reset()
	p.mustBeWhole(b, "after Reset of a new barrier")
	if p.busyWaits {
		return // there is no telling which side of a Reset a party is on
	}
	for absent := range barrierParties {
		w := p.allBut(b, absent, p.eitherWait(b))
		b.Reset()
		p.mustAllBe(p.results(w, absent, barrier.ErrBroken), "after Reset with parties waiting", barrier.ErrBroken)
		p.mustBeWhole(b, "after Reset with parties waiting")

		// The others have hardly woken when the last party resets.
		w = p.allBut(b, absent, p.eitherWait(b))
		err := b.Wait(absent)
		b.Reset()
		p.mustBeWhole(b, "after Reset with parties leaving")
		p.mustAllBe(p.results(w, absent, err), "after Reset with parties leaving", nil)
	}
}

func (p barrierProbe) checkFailureDuringAction() {
	var once func()
	b := p.newBarrier(barrierParties, func() {
		if once != nil {
			once()
			for range 2 * barrierParties {
				runtime.Gosched()
			}
		}
	})
	during := func(f func(), wait func(int) error, when string) {
		once = f
		p.expect("the episode to end %s", when)
		p.mustAllBe(p.episode(b, wait), when, nil)
		once = nil
	}
	for quitter := range barrierParties {
		ctx, cancel := context.WithCancel(context.Background())
		during(cancel, barrierWaitWith(ctx, b, quitter), "with a cancellation during the action")
		p.mustBeWhole(b, "after a cancellation during the action")
	}
	during(b.Reset, p.eitherWait(b), "with a Reset by the action")
	p.mustBeWhole(b, "after a Reset by the action")
	during(func() { b.Break(nil) }, p.eitherWait(b), "with a Break by the action")
	p.mustBeBroken(b, "after a Break by the action")
}

// checkFailureDuringArrival races the arrivals against a cancellation or a Break.
func (p barrierProbe) checkFailureDuringArrival() {
	for round := range p.repeats(600) {
		parties, actions := 2+round%5, 0
		var action func()
		if round%2 == 0 {
			action = func() { actions++ }
		}
		b := p.newBarrier(parties, action)
		ctx, cancel := context.WithCancel(context.Background())
		breaks := round%3 == 0
		saboteur := p.start(func() {
			for range round % 7 {
				runtime.Gosched()
			}
			if breaks {
				b.Break(nil)
			} else {
				cancel()
			}
		})
		p.expect("an episode to end while it is broken or given up")
		errs := p.episode(b, barrierWaitWith(ctx, b, round/5%parties))
		p.join(saboteur)
		cancel()

		passed := errs[0] == nil
		if slices.ContainsFunc(errs, func(err error) bool { return (err == nil) != passed }) {
			p.failf("an episode ended differently for its parties: %v", errs)
		}
		if action != nil && (actions == 1) != passed {
			p.failf("the action ran %d times in an episode that ended with %v", actions, errs)
		}
		if passed && !breaks {
			p.mustBeWhole(b, "after a cancellation that came too late")
		} else {
			p.mustBeBroken(b, "after a failure that raced the arrivals")
		}
	}
}

func (p barrierProbe) checkBadParty() {
	b := p.newBarrier(barrierParties, nil)
	for _, party := range []int{-1, barrierParties, barrier.MaxParties} {
		p.mustRefuse(b, party, "a party out of range")
	}
	p.mustBeWhole(b, "after a party out of range")
}

func (p barrierProbe) checkPartyInUse() {
	if p.busyWaits {
		return // there is no telling that the first call has arrived
	}
	b := p.newBarrier(barrierParties, nil)
	w := p.allBut(b, 0, b.Wait)
	for party := 1; party < barrierParties; party++ {
		p.mustRefuse(b, party, "a party number in use")
	}
	p.mustAllBe(p.results(w, 0, b.Wait(0)), "after a party number was used twice", nil)
	p.mustBeWhole(b, "after a party number was used twice")
}

// mustRefuse checks that both ways to wait panic, and name the party.
func (p barrierProbe) mustRefuse(b barrier.Barrier, party int, what string) {
	p.expect("a panic for %s", what)
	for _, wait := range []func(int) error{b.Wait, barrierWaitWith(p.t.Context(), b, party)} {
		var err error
		r := func() (r any) {
			defer func() { r = recover() }()
			err = wait(party)
			return nil
		}()
		if r == nil {
			p.failf("%s did not panic, and got %v", what, err)
		}
		if _, crashed := r.(runtime.Error); crashed || !strings.Contains(fmt.Sprint(r), strconv.Itoa(party)) {
			p.failf("the panic for %s does not explain itself: %v", what, r)
		}
	}
}
