package barrier

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// Auto is a barrier that samples its arrivals and waits, and changes its algorithm
// between episodes. Parties that arrive together climb a combining tree, and those
// that arrive far apart share one counter. Parties that spin depart by tree, and
// those that sleep are woken together, unless an option fixes the departure.
//
// It starts as a [Central], which is as good for up to a dozen or so parties, and
// implements [Fuzzy].
type Auto struct{ fuzzy }

// NewAuto returns a barrier that picks its own algorithm. It panics unless parties
// is from 1 to [MaxParties].
func NewAuto(parties int, opts ...Option) *Auto {
	b := new(Auto)
	b.init("Auto", parties, opts, newSampler)
	return b
}

const (
	// The first episode is sampled, and one in this many after it.
	sampleEvery = 32
	// About this many parties note when they arrive in a sampled episode.
	probes = 8
	// counterTurn is about how long an arrival keeps the counter's line busy.
	counterTurn = 100 * time.Nanosecond
)

// A sampler's plain fields are written only by a party that is about to conclude an
// episode, so all parties agree on them throughout the next.
type sampler struct {
	tree     combiningTree
	climbing bool   // arrivals go to tree, not to counter
	missed   uint64 // episodes that the one in use has sat out
	stride   int    // parties for each probe

	counter pad.Cell[atomics.Uint64]
	probed  pad.Cell[atomics.Int64] // when the latest probe arrived
	_       pad.Line
}

func newSampler(n int, _ options) (algorithm, *sense) {
	return &sampler{tree: combiningTree{combiningLevel(n)}, stride: (n + probes - 1) / probes}, newGate()
}

func (s *sampler) cross(_ context.Context, me *seat) bool {
	if me.episode%sampleEvery != 1 {
		if s.count(me) {
			me.conclude()
		}
		return true
	}
	now, isProbe := int64(rt.Now()), me.party%s.stride == 0
	var probed int64
	if isProbe {
		probed = s.probed.V.Swap(now)
	}
	if s.count(me) {
		if !isProbe {
			probed = s.probed.V.Load()
		}
		// A probe stands for stride parties. Could they all have had their turn at
		// the counter before the last came?
		apart := time.Duration(now-probed) > time.Duration(s.stride)*counterTurn
		g := me.generation
		spinning := g.pace.due(me.episode) && len(g.seats) <= rt.Cores()
		s.adopt(me, spinning && !apart, spinning)
		me.conclude()
	}
	return true
}

// count counts an arrival, and reports whether it is the episode's last.
func (s *sampler) count(me *seat) bool {
	nth := me.episode - s.missed
	if s.climbing {
		return s.tree.climb(me.party, nth)
	}
	return s.counter.V.Add(1) == nth*uint64(len(me.generation.seats))
}

// adopt sets how the episodes after me's arrive and depart.
func (s *sampler) adopt(me *seat, climbing, byTree bool) {
	if climbing != s.climbing {
		s.climbing, s.missed = climbing, me.episode-s.missed
	}
	g := me.generation
	if byTree == g.byTree || g.barrier.departure != 0 {
		return
	}
	// Nobody watches the flags that have been idle, and a flag may not fall behind.
	if g.byTree = byTree; !byTree {
		g.gate.raise(me.episode)
		return
	}
	for i := range g.tree {
		g.tree[i].V.raise(me.episode)
	}
}
