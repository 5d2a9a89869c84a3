package adaptive

import (
	"fmt"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/rt"
)

type buildBarrier func(parties int, opts ...barrier.Option) barrier.Barrier

var barriers = registry[buildBarrier]{kind: "barrier", entries: []entry[buildBarrier]{
	{Info{"auto", "central, or a static tree when many parties each have a core", false}, autoBarrier},
	{Info{"central", "one counter and one flag: best for few cores, or more parties than cores", false}, asBarrier(barrier.NewCentral)},
	{Info{"combining", "a tree of counters, each shared by four", false}, asBarrier(barrier.NewCombining)},
	{Info{"dissemination", "log n rounds of signals between pairs: the shortest critical path", false}, asBarrier(barrier.NewDissemination)},
	{Info{"tournament", "fixed matches whose winners go on, and release the losers afterwards", false}, asBarrier(barrier.NewTournament)},
	{Info{"static-tree", "each party is a node of a tree: the fewest remote writes", false}, asBarrier(barrier.NewStaticTree)},
	{Info{"adaptive-tree", "a combining tree that early parties shorten for late ones", false}, asBarrier(barrier.NewAdaptiveTree)},
}}

func asBarrier[B barrier.Barrier](build func(int, ...barrier.Option) B) buildBarrier {
	return func(parties int, opts ...barrier.Option) barrier.Barrier { return build(parties, opts...) }
}

// From treeParties running at once, queueing for one counter takes longer than
// climbing a tree.
const treeParties = 16

func autoBarrier(parties int, opts ...barrier.Option) barrier.Barrier {
	return barrierFor(rt.Cores(), parties, opts)
}

// barrierFor keeps parties that must sleep out of the tree, where each would be
// woken for its children as well as for the release.
func barrierFor(cores, parties int, opts []barrier.Option) barrier.Barrier {
	if parties < treeParties || parties > cores {
		return barrier.NewCentral(parties, opts...)
	}
	return barrier.NewStaticTree(parties, opts...)
}

// NewBarrier returns a barrier of the named flavor; [BarrierFlavors] lists them.
// Names follow the rules of [New]. It returns an error unless parties is from 1 to
// [barrier.MaxParties].
//
// "auto" picks an algorithm from the parties and the cores that are usable now.
func NewBarrier(name string, parties int, opts ...barrier.Option) (barrier.Barrier, error) {
	e, err := barriers.find(name)
	if err != nil {
		return nil, err
	}
	if parties < 1 || parties > barrier.MaxParties {
		return nil, fmt.Errorf("lockkit: a barrier cannot have %d parties; want 1 to %d", parties, barrier.MaxParties)
	}
	return e.build(parties, opts...), nil
}

// BarrierFlavors lists the barrier flavors.
func BarrierFlavors() []Info { return barriers.list() }

// A BarrierFlavor is the name of a barrier flavor, as a [Flavor] is of a mutex's.
// The zero value means "auto".
type BarrierFlavor string

// New returns a barrier of flavor f; see [NewBarrier].
func (f BarrierFlavor) New(parties int, opts ...barrier.Option) (barrier.Barrier, error) {
	return NewBarrier(string(f), parties, opts...)
}

// String returns the name in its canonical spelling.
func (f BarrierFlavor) String() string { return canonical(string(f)) }

// Set implements [flag.Value].
func (f *BarrierFlavor) Set(name string) error { return setName(f, &barriers, name) }

// MarshalText implements [encoding.TextMarshaler].
func (f BarrierFlavor) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *BarrierFlavor) UnmarshalText(text []byte) error { return f.Set(string(text)) }
