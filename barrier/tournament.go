package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
)

// Tournament is the tournament barrier with local spinning (Scott, figure 5.5).
// Parties meet in pairs whose winner is fixed beforehand: the loser reports and
// waits, and the winner goes on to the next round. Party 0, the champion, runs the
// action, and then each winner releases those it beat; but see
// [WithGlobalDeparture].
type Tournament struct{ core }

// NewTournament returns a tournament barrier. It panics unless parties is from 1
// to [MaxParties].
func NewTournament(parties int, opts ...Option) *Tournament {
	b := new(Tournament)
	b.init("Tournament", parties, opts, newBracket)
	return b
}

// A bracket files each match under its loser. Nobody loses twice, so it takes
// linear space where the figure's table of rounds takes n log n.
type bracket struct {
	matches []match
	global  bool
}

type match struct {
	_        pad.Line
	conceded sense // the winner awaits it
	_        pad.Line
	released sense // the loser awaits it
}

func newBracket(n int, o options) (algorithm, *sense) {
	global := o.departure == globalDeparture
	return &bracket{make([]match, n), global}, gateIf(global)
}

func (b *bracket) cross(ctx context.Context, me *seat) bool {
	i, n := me.party, len(b.matches)
	// Opponents are 1, 2, 4, ... apart. A party wins until that is its lowest set
	// bit, and has a bye where there is nobody to meet.
	apart := 1
	for ; apart < n && i&apart == 0; apart *= 2 {
		if i+apart < n && !me.await(ctx, &b.matches[i+apart].conceded) {
			return false
		}
	}
	if i == 0 {
		me.conclude()
	} else {
		me.signal(i-apart, &b.matches[i].conceded)
	}
	if b.global {
		return true
	}
	if i != 0 && !me.await(ctx, &b.matches[i].released) {
		return false
	}
	for apart /= 2; apart > 0; apart /= 2 {
		if i+apart < n {
			me.signal(i+apart, &b.matches[i+apart].released)
		}
	}
	return true
}
