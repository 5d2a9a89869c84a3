package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// Combining is the software combining tree barrier of Tang and Yew
// (Scott, figure 5.2). Parties count themselves in groups of four, and the last of
// each group counts it at the next level, so no counter is shared by more than
// four. Whoever completes the root releases everybody through one flag, or
// [WithTreeDeparture] down a tree. It implements [Fuzzy] (§5.3.1).
type Combining struct{ fuzzy }

// NewCombining returns a combining tree barrier. It panics unless parties is from
// 1 to [MaxParties].
func NewCombining(parties int, opts ...Option) *Combining {
	b := new(Combining)
	b.init("Combining", parties, opts, newCombiningTree)
	return b
}

const combiningFanIn = 4

type combiningTree struct {
	leaves []combiningNode
}

type combiningNode struct {
	_       pad.Line
	arrived atomics.Uint64 // in all episodes together
	fanIn   uint64
	parent  *combiningNode
}

func newCombiningTree(n int, _ options) (algorithm, *sense) {
	return &combiningTree{leaves: combiningLevel(n)}, newGate()
}

// combiningLevel returns the nodes for n arrivals, with the levels above them.
func combiningLevel(n int) []combiningNode {
	level := make([]combiningNode, (n+combiningFanIn-1)/combiningFanIn)
	for i := range level {
		level[i].fanIn = uint64(min(combiningFanIn, n-i*combiningFanIn))
	}
	if len(level) > 1 {
		above := combiningLevel(len(level))
		for i := range level {
			level[i].parent = &above[i/combiningFanIn]
		}
	}
	return level
}

func (t *combiningTree) cross(_ context.Context, me *seat) bool {
	if t.climb(me.party, me.episode) {
		me.conclude()
	}
	return true
}

// climb counts the party's nth arrival, and reports whether it is the last to make it.
func (t *combiningTree) climb(party int, nth uint64) bool {
	for node := &t.leaves[party/combiningFanIn]; node != nil; node = node.parent {
		if node.arrived.Add(1) != nth*node.fanIn {
			return false
		}
	}
	return true
}
