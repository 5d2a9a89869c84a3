package classic

import (
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// MaxParties is the most parties that a lock can have.
const MaxParties = 1024

// A protocol is a lock's algorithm, as run by party self.
type protocol interface {
	acquire(self int)
	release(self int)
}

// A roster is the parties of one lock.
type roster struct{ parties []party }

func newRoster(name string, lock protocol, n int) roster {
	if n < 1 || n > MaxParties {
		panic(fmt.Sprintf("lockkit: classic.New%s with %d parties; want 1 to %d", name, n, MaxParties))
	}
	parties := make([]party, n)
	for i := range parties {
		parties[i] = party{lock: lock, first: &parties[0], name: name, self: i}
	}
	return roster{parties}
}

// Parties returns the number of parties.
func (r *roster) Parties() int { return len(r.parties) }

// Party returns the lock as party i uses it, the same at each call. It panics
// unless i is from 0 to Parties()-1.
func (r *roster) Party(i int) sync.Locker {
	if r.parties == nil {
		panic("lockkit: a classic lock has no parties unless its New function made it")
	}
	if i < 0 || i >= len(r.parties) {
		panic(fmt.Sprintf("lockkit: classic.%s has no party %d; want 0 to %d", r.parties[0].name, i, len(r.parties)-1))
	}
	return &r.parties[i]
}

type party struct {
	_     pad.Line
	lock  protocol
	first *party // stands for the lock under the race detector
	name  string
	self  int

	// The party's alone.
	begun, holds bool
}

func (p *party) Lock() {
	if p.begun {
		panic(fmt.Sprintf("lockkit: Lock of classic.%s by party %d, which already holds or awaits it", p.name, p.self))
	}
	p.begun = true
	p.lock.acquire(p.self)
	race.Locked(p.first)
	p.holds = true
}

func (p *party) Unlock() {
	if !p.holds {
		panic(fmt.Sprintf("lockkit: Unlock of classic.%s by party %d, which does not hold it", p.name, p.self))
	}
	p.begun, p.holds = false, false
	race.Unlocking(p.first)
	p.lock.release(p.self)
}

// await returns once ready does.
func await(ready func() bool) {
	spinner := park.SpinFor(park.Brief)
	for round := 0; !ready(); round++ {
		spinner.Relax()
		rt.AdmitEvents(round)
	}
}
