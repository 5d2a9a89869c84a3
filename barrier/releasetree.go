package barrier

import (
	"context"
	"math/bits"

	"github.com/lockkit/lockkit/internal/pad"
)

// A releaseTree has a flag for each party, and spreads the release from party 0 as
// a tournament does: party i passes it to i+1, i+2, i+4, ... below its lowest set
// bit. Neighbours thus release each other, and few signals go far.
//
// A party between Arrive and Depart may be away for any time, and must hold nobody
// up. So a party marks its flag when it starts to wait, and whoever raises an
// unmarked flag passes the release on in that party's place.
type releaseTree []pad.Cell[sense]

// await waits for the party's release. It returns false if the episode fails.
func (t releaseTree) await(ctx context.Context, me *seat) bool {
	flag := &t[me.party].V
	if !flag.mark(me.episode, attended) {
		return true
	}
	if !me.await(ctx, flag) {
		return false
	}
	t.releaseBelow(me, me.party)
	return true
}

// release releases the party, and sees to it that those below will be.
func (t releaseTree) release(me *seat, party int) {
	if me.signal(party, &t[party].V)&attended == 0 {
		t.releaseBelow(me, party)
	}
}

func (t releaseTree) releaseBelow(me *seat, party int) {
	span := party & -party
	if party == 0 {
		span = 1 << bits.Len(uint(len(t)-1))
	}
	for apart := span / 2; apart > 0; apart /= 2 {
		if party+apart < len(t) {
			t.release(me, party+apart)
		}
	}
}
