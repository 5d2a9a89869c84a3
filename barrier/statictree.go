package barrier

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
)

// StaticTree is the tree barrier of Mellor-Crummey and Scott (Scott, figure 5.7).
// Each party is a node: it waits for up to four children and reports to its
// parent. Party 0, the root, runs the action, and the release spreads down a
// binary tree. That takes 2n-2 signals, the fewest possible without a broadcast.
//
// It suits many cores that each have a party. See also [WithGlobalDeparture].
type StaticTree struct{ core }

// NewStaticTree returns a static tree barrier. It panics unless parties is from 1
// to [MaxParties].
func NewStaticTree(parties int, opts ...Option) *StaticTree {
	b := new(StaticTree)
	b.init("StaticTree", parties, opts, newStaticNodes)
	return b
}

const (
	staticFanIn  = 4
	staticFanOut = 2
)

type staticNodes struct {
	nodes  []staticNode
	global bool
}

// A staticNode holds the flags that one party awaits.
type staticNode struct {
	_          pad.Line
	childReady [staticFanIn]sense
	released   sense
}

func newStaticNodes(n int, o options) (algorithm, *sense) {
	global := o.departure == globalDeparture
	return &staticNodes{make([]staticNode, n), global}, gateIf(global)
}

func (t *staticNodes) cross(ctx context.Context, me *seat) bool {
	i, n := me.party, len(t.nodes)
	for k := 0; k < staticFanIn && staticFanIn*i+k+1 < n; k++ {
		if !me.await(ctx, &t.nodes[i].childReady[k]) {
			return false
		}
	}
	if i == 0 {
		me.conclude()
	} else {
		parent := (i - 1) / staticFanIn
		me.signal(parent, &t.nodes[parent].childReady[(i-1)%staticFanIn])
	}
	if t.global {
		return true
	}
	if i != 0 && !me.await(ctx, &t.nodes[i].released) {
		return false
	}
	for child := staticFanOut*i + 1; child <= staticFanOut*(i+1) && child < n; child++ {
		me.signal(child, &t.nodes[child].released)
	}
	return true
}
