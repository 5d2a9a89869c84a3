package nonblocking

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Universal makes a deterministic sequential object concurrent and wait-free, by
// Herlihy's construction. The parties agree on one list of operations, helping
// each other into it, and each applies that list to its own copy of the object.
//
// A call applies the operations that others have made since the party's last one,
// and at most as many newer ones as there are parties. Its cost does not depend on
// the history before that.
//
// An idle party, even one that has yet to make its first call, keeps alive every
// operation that it has not applied. It should call [Universal.CatchUp] now and
// then, or [Universal.Leave]. Nobody waits for a slow party either, so one that
// cannot apply operations as fast as the others make them falls behind without limit.
type Universal[S, Op, R any] struct {
	parties   []pad.Cell[universalParty[S, Op, R]]
	announced []pad.Cell[atomics.Pointer[invocation[Op]]]
}

type universalParty[S, Op, R any] struct {
	replica[S, Op, R]
	at   *invocation[Op] // the last one applied
	turn int             // who is helped into the place after at; all parties count alike
}

type invocation[Op any] struct {
	next   atomics.Pointer[invocation[Op]] // decided by consensus
	placed atomics.Bool                    // in the list; set before anybody moves past it
	blank  bool                            // holds no operation
	op     Op
}

// NewUniversal returns a wait-free object for 1 to [MaxParties] parties.
//
// It calls initial once for each party. The results must be equal and share no
// memory that apply changes; S is a pointer or a map, so that apply can change it.
//
// Apply runs once on each party's copy for every operation, on several goroutines
// at once. It must depend only on its arguments (not on the clock, or the order
// of a map's keys), change nothing but the state, and leave the operation and
// whatever that refers to unchanged. A result that refers to the state is good
// only until the party's next call. If apply panics, the panic reaches only the
// caller of that operation, and what it had changed stays changed.
func NewUniversal[S, Op, R any](parties int, initial func() S, apply func(S, Op) R) *Universal[S, Op, R] {
	checkUniversal("NewUniversal", parties, initial, apply)
	u := &Universal[S, Op, R]{
		parties:   make([]pad.Cell[universalParty[S, Op, R]], parties),
		announced: make([]pad.Cell[atomics.Pointer[invocation[Op]]], parties),
	}
	start := new(invocation[Op])
	for i := range u.parties {
		p := &u.parties[i].V
		p.state, p.apply, p.at = initial(), apply, start
	}
	return u
}

// Apply performs op on the object and returns its result.
func (u *Universal[S, Op, R]) Apply(party int, op Op) R {
	u.advance(party, &invocation[Op]{op: op})
	p := &u.parties[party].V
	return p.apply(p.state, op)
}

// advance puts mine in the list, and replays everything before it.
func (u *Universal[S, Op, R]) advance(party int, mine *invocation[Op]) {
	checkIndex("Universal", "party", party, len(u.parties))
	p := &u.parties[party].V
	p.checkPresent("Universal", party)
	u.announced[party].V.Store(mine)
	for {
		next := p.at.next.Load()
		if next == nil {
			next = decide(&p.at.next, u.candidate(p.turn, mine))
		}
		u.pass(p, next)
		if next == mine {
			return
		}
		if !next.blank {
			p.replay(next.op)
		}
	}
}

// candidate returns what to propose for a place that is turn's by right. Every
// proposer defers to that party, so an announced call gets in within one round.
func (u *Universal[S, Op, R]) candidate(turn int, mine *invocation[Op]) *invocation[Op] {
	if theirs := u.announced[turn].V.Load(); theirs != nil && !theirs.placed.Load() {
		return theirs
	}
	return mine
}

// pass moves p on to next.
func (u *Universal[S, Op, R]) pass(p *universalParty[S, Op, R], next *invocation[Op]) {
	// Nobody proposes for a later place before this, so nothing gets in twice.
	if !next.placed.Load() {
		next.placed.Store(true)
	}
	p.at = next
	if p.turn++; p.turn == len(u.parties) {
		p.turn = 0
	}
}

// CatchUp applies the operations that party has missed, so that they can be freed
// and its next call is quick. It is wait-free.
func (u *Universal[S, Op, R]) CatchUp(party int) {
	// Walking to the end of the list could last for ever. Walking to a blank of
	// one's own cannot.
	u.advance(party, &invocation[Op]{blank: true})
}

// Leave gives up party's copy of the object, and its hold on the operations that
// it has not applied. It cannot come back: Apply and CatchUp then panic, and Leave
// does nothing.
func (u *Universal[S, Op, R]) Leave(party int) {
	checkIndex("Universal", "party", party, len(u.parties))
	u.parties[party].V = universalParty[S, Op, R]{}
	u.announced[party].V.Store(nil)
}
