package nonblocking

import "github.com/lockkit/lockkit/internal/pad"

// LockFreeUniversal makes a deterministic sequential object concurrent and
// lock-free. Each party appends its operations to a [Log], and applies the log to
// its own copy of the object.
//
// It differs from [Universal] in that it allocates a segment at a time instead of
// once a call, and in that nobody helps a party whose appends keep being
// overtaken. An idle party holds on to the same: all that it has not applied.
type LockFreeUniversal[S, Op, R any] struct {
	log     *Log[loggedOp[Op]]
	parties []pad.Cell[loggingParty[S, Op, R]]
}

type loggedOp[Op any] struct {
	party int32
	op    Op
}

type loggingParty[S, Op, R any] struct {
	replica[S, Op, R]
	reader LogReader[loggedOp[Op]]
}

// NewLockFreeUniversal returns a lock-free object for 1 to [MaxParties] parties.
// It asks the same of initial and apply as [NewUniversal] does.
func NewLockFreeUniversal[S, Op, R any](parties int, initial func() S, apply func(S, Op) R) *LockFreeUniversal[S, Op, R] {
	checkUniversal("NewLockFreeUniversal", parties, initial, apply)
	return universalOn(NewLog[loggedOp[Op]](parties), initial, apply)
}

func universalOn[S, Op, R any](log *Log[loggedOp[Op]], initial func() S, apply func(S, Op) R) *LockFreeUniversal[S, Op, R] {
	u := &LockFreeUniversal[S, Op, R]{log: log, parties: make([]pad.Cell[loggingParty[S, Op, R]], len(log.settled))}
	for i := range u.parties {
		p := &u.parties[i].V
		p.state, p.apply, p.reader = initial(), apply, *log.Reader()
	}
	return u
}

// Apply performs op on the object and returns its result.
func (u *LockFreeUniversal[S, Op, R]) Apply(party int, op Op) R {
	p := u.present(party)
	u.log.Append(party, loggedOp[Op]{int32(party), op})
	p.replayOthers(party)
	return p.apply(p.state, op)
}

// replayOthers reads up to and including party's own operation, of which at most
// one is unread, or else to the end of the log.
func (p *loggingParty[S, Op, R]) replayOthers(party int) {
	for end := p.reader.begin(); ; {
		logged := p.reader.advance(end)
		if logged == nil || int(logged.party) == party {
			return
		}
		p.replay(logged.op)
	}
}

// CatchUp applies the operations that party has missed, so that they can be freed
// and its next call is quick. It is wait-free.
func (u *LockFreeUniversal[S, Op, R]) CatchUp(party int) { u.present(party).replayOthers(party) }

// Leave takes party out for good, as [Universal.Leave] does.
func (u *LockFreeUniversal[S, Op, R]) Leave(party int) {
	checkIndex("LockFreeUniversal", "party", party, len(u.parties))
	u.parties[party].V = loggingParty[S, Op, R]{}
}

func (u *LockFreeUniversal[S, Op, R]) present(party int) *loggingParty[S, Op, R] {
	checkIndex("LockFreeUniversal", "party", party, len(u.parties))
	p := &u.parties[party].V
	p.checkPresent("LockFreeUniversal", party)
	return p
}
