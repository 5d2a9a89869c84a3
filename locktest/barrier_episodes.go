package locktest

import (
	"runtime"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/race"
)

// This file checks episodes that succeed.

func (p barrierProbe) checkHoldsForTheLast() {
	b := p.newBarrier(barrierParties, nil)
	if b.Parties() != barrierParties {
		p.failf("Parties() = %d; want %d", b.Parties(), barrierParties)
	}
	for last := range barrierParties {
		w := p.allBut(b, last, p.eitherWait(b))
		p.mustAllBe(p.results(w, last, b.Wait(last)), "after the last arrival", nil)
	}
}

func (p barrierProbe) checkEpisodes() {
	for _, parties := range []int{1, 2, 3, 4, 5, 7, 8, 9, 17, 22} {
		p.lockstep(parties, p.repeats(60), false)
		p.lockstep(parties, p.repeats(60), true)
	}
}

// lockstep runs episodes in which the parties exchange plain variables, so the race
// detector checks the ordering too. Parties vary how they wait.
func (p barrierProbe) lockstep(parties, episodes int, withAction bool) {
	p.expect("%d parties to finish %d episodes", parties, episodes)
	// A fast party writes for the next episode while a slow one reads for this.
	reached := [2][]int{make([]int, parties), make([]int, parties)}
	mustHaveArrived := func(who string, party, episode int) {
		if reached[episode%2][party] != episode {
			p.failf("%s in episode %d before party %d of %d had arrived", who, episode, party, parties)
		}
	}
	var action func()
	actions := 0
	if withAction {
		action = func() {
			runtime.Gosched()
			actions++
			for party := range parties {
				mustHaveArrived("the action ran", party, actions)
			}
		}
	}
	b := p.newBarrier(parties, action)
	fuzzy, _ := b.(barrier.Fuzzy)
	ctx := p.t.Context()
	p.together(parties, func(party int) {
		for episode := 1; episode <= episodes; episode++ {
			reached[episode%2][party] = episode
			var err error
			switch way := (party + episode/4) % 3; {
			case way == 0:
				err = b.WaitContext(ctx, party)
			case way == 1 && fuzzy != nil:
				arrival := fuzzy.Arrive(party)
				runtime.Gosched()
				err = fuzzy.Depart(arrival)
			default:
				err = b.Wait(party)
			}
			if err != nil {
				p.failf("party %d of %d got %v in episode %d", party, parties, err, episode)
			}
			for ahead := range min(parties, 32) {
				mustHaveArrived("a party left", (party+ahead)%parties, episode)
			}
			if withAction && actions != episode {
				p.failf("the action had run %d times when a party left episode %d", actions, episode)
			}
		}
	})
}

// checkFuzzy plays every party on one goroutine, which hangs if Arrive waits, or
// if Depart waits for another party to depart.
func (p barrierProbe) checkFuzzy() {
	b, ok := p.newBarrier(barrierParties, nil).(barrier.Fuzzy)
	if !ok {
		return
	}
	p.expect("Arrive and Depart to return without help")
	arrivals, errs := make([]barrier.Arrival, barrierParties), make([]error, barrierParties)
	for first := range barrierParties {
		for i := range arrivals {
			arrivals[i] = b.Arrive((first + i) % barrierParties)
		}
		if first == barrierParties/2 {
			b.Reset()
		}
		for i, arrival := range arrivals {
			errs[i] = b.Depart(arrival)
		}
		p.mustAllBe(errs, "when all had arrived", nil)
	}
	alone := b.Arrive(0)
	b.Reset()
	p.mustAllBe([]error{b.Depart(alone)}, "after a Reset between Arrive and Depart", barrier.ErrBroken)
	p.mustBeWhole(b, "after a Reset between Arrive and Depart")
}

func (p barrierProbe) checkOneProc()   { p.lockstepOn(1) }
func (p barrierProbe) checkManyProcs() { p.lockstepOn(4 * runtime.NumCPU()) }

func (p barrierProbe) lockstepOn(procs int) {
	if runtime.GOARCH != "wasm" {
		runtime.GOMAXPROCS(procs)
	}
	p.lockstep(2, p.repeats(200), false)
	p.lockstep(barrierParties, p.repeats(100), true)
}

func (p barrierProbe) checkManyParties() {
	parties := 5000
	if testing.Short() || race.Enabled {
		parties = 600
	}
	p.lockstep(p.repeats(parties), 2, true)
}

// checkSleeps comes after some quick episodes, which encourage spinning.
func (p barrierProbe) checkSleeps() {
	for _, parties := range []int{2, 64} {
		b := p.newBarrier(parties, nil)
		for range 8 {
			p.mustBeWhole(b, "before a long wait")
		}
		w := p.allBut(b, 1, p.eitherWait(b))
		p.mustIdle(parties - 1)
		p.mustAllBe(p.results(w, 1, b.Wait(1)), "after a long wait", nil)
	}
}

func (p barrierProbe) checkBubbles() {
	shared := p.newBarrier(barrierParties, nil)
	for range 2 {
		p.inBubble(func() {
			for range 2 {
				p.mustAllBe(p.episode(shared, shared.Wait), "in a bubble", nil)
				shared.Reset()
			}
		})
		p.mustBeWhole(shared, "after use in a bubble")
	}
	if p.busyWaits {
		return
	}
	synctest.Test(p.t, func(t *testing.T) {
		p.guard(func() {
			b := p.newBarrier(barrierParties, nil)
			p.expect("a bubble's clock to advance while parties wait in it")
			p.mustAllBe(p.episode(b, func(party int) error {
				time.Sleep(time.Duration(party) * time.Hour)
				if party%2 == 0 {
					return b.Wait(party)
				}
				return b.WaitContext(t.Context(), party)
			}), "in a bubble", nil)
		})
	})
}

func (p barrierProbe) checkAllocs() {
	const overhead = 16 * barrierParties // starting the parties allocates
	b := p.newBarrier(barrierParties, func() {})
	wait := p.eitherWait(b)
	episodes := p.repeats(800)
	least := ^uint64(0)
	for range 20 {
		before := memStats().Mallocs
		p.together(barrierParties, func(party int) {
			for range episodes {
				if err := wait(party); err != nil {
					p.failf("party %d got %v", party, err)
				}
			}
		})
		if least = min(least, memStats().Mallocs-before); least <= overhead {
			return
		}
	}
	p.failf("%d episodes still allocate %d times after warming up", episodes, least)
}
