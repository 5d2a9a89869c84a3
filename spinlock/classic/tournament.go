package classic

import "math/bits"

// Tournament is the lock of Peterson and Fischer (Scott, §4.1): a binary tree of
// [Peterson] locks, which a party wins one by one from its leaf to the root. An
// acquisition takes O(log n) steps. Nobody starves.
type Tournament struct {
	roster
	// A heap: the root is 1, and the winners of 2i and 2i+1 meet at i. Party p
	// starts as the winner of len(duels)+p.
	duels []duel
}

// NewTournament returns an unlocked lock. It panics unless parties is from 1 to [MaxParties].
func NewTournament(parties int) *Tournament {
	l := new(Tournament)
	l.roster = newRoster("Tournament", l, parties)
	l.duels = make([]duel, parties)
	return l
}

func (l *Tournament) acquire(self int) {
	for from := len(l.duels) + self; from > 1; from /= 2 {
		l.duels[from/2].acquire(from % 2)
	}
}

// release starts at the root. A party let through a lower duel first would take
// our side in the next, and we would then erase its interest.
func (l *Tournament) release(self int) {
	leaf := len(l.duels) + self
	for height := bits.Len(uint(leaf)) - 2; height >= 0; height-- {
		from := leaf >> height
		l.duels[from/2].release(from % 2)
	}
}
