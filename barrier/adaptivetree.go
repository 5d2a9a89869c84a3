package barrier

import (
	"context"
	"math/bits"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// AdaptiveTree is the adaptive combining tree barrier of Gupta and Hill (Scott,
// §5.3.2), without locks. A party climbs a binary tree to the first node that
// nobody has visited, and takes that node out of the path of those still to come.
// The later a party is, the shorter its climb, and one that comes well after all
// the others finds in one step that it is the last. It suits arrivals that are far
// apart, and implements [Fuzzy]. See also [WithTreeDeparture].
type AdaptiveTree struct{ fuzzy }

// NewAdaptiveTree returns an adaptive tree barrier. It panics unless parties is
// from 1 to [MaxParties].
func NewAdaptiveTree(parties int, opts ...Option) *AdaptiveTree {
	b := new(AdaptiveTree)
	b.init("AdaptiveTree", parties, opts, newShortcutTree)
	return b
}

// A shortcutTree is laid out as a heap: the root is 1, the children of i are 2i
// and 2i+1, and party p starts at leaf n+p.
//
// One climber comes out of each subtree, its last, and the second to reach a node
// passes it. A shortcut skips only nodes that have been visited from their other
// side, which its user would have passed anyway. That stays true for the whole
// episode, so writers need no locks: losing a race just leaves a longer way.
//
// Both words carry their episode, so the tree is whole again in the next one.
type shortcutTree struct {
	nodes []shortcutNode
}

type shortcutNode struct {
	_        pad.Line
	visited  atomics.Uint64 // episode<<1 | the side that the first visitor came from
	shortcut atomics.Uint64 // episode<<skipBits | the number of ancestors to skip
}

const skipBits = 5

func newShortcutTree(n int, _ options) (algorithm, *sense) {
	return &shortcutTree{make([]shortcutNode, 2*n)}, newGate()
}

func (t *shortcutTree) cross(_ context.Context, me *seat) bool {
	for from := t.lift(len(t.nodes)/2+me.party, me.episode); from > 1; from = t.lift(from/2, me.episode) {
		visited := &t.nodes[from/2].visited
		old := visited.Load()
		if old>>1 != me.episode && visited.CompareAndSwap(old, me.episode<<1|uint64(from&1)) {
			t.promote(from^1, me.episode)
			return true
		}
	}
	me.conclude()
	return true
}

// lift follows i's shortcut. It returns the node in whose place i now stands: i
// itself or an ancestor, whose parent is the next to visit.
func (t *shortcutTree) lift(i int, episode uint64) int {
	if s := t.nodes[i].shortcut.Load(); s>>skipBits == episode {
		return i >> (s & (1<<skipBits - 1))
	}
	return i
}

// promote puts what is left of the subtree at other in the place of its parent,
// which has just been visited.
func (t *shortcutTree) promote(other int, episode uint64) {
	place := t.lift(other/2, episode)
	for {
		visited := t.nodes[other].visited.Load() // a leaf never is
		if visited>>1 != episode {
			break
		}
		other = 2*other + int(visited&1^1)
	}
	skip := bits.Len(uint(other)) - bits.Len(uint(place))
	t.nodes[other].shortcut.Store(episode<<skipBits | uint64(skip))
}
