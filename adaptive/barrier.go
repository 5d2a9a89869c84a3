package adaptive

import (
	"fmt"
	"runtime"

	"github.com/lockkit/lockkit/barrier"
)

type buildBarrier func(parties int, opts ...barrier.Option) barrier.Barrier

var barriers = registry[buildBarrier]{kind: "barrier", entries: []*entry[buildBarrier]{
	{Info{"auto", "central, or for many parties on many CPUs, what suits the arrivals and waits it samples", false}, autoBarrier},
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
	return barrierFor(runtime.NumCPU(), parties, opts)
}

// barrierFor samples only where a tree could win. It goes by CPUs, since GOMAXPROCS
// may change and the samples follow that.
func barrierFor(cpus, parties int, opts []barrier.Option) barrier.Barrier {
	if parties < treeParties || parties > cpus {
		return barrier.NewCentral(parties, opts...)
	}
	return barrier.NewAuto(parties, opts...)
}

// NewBarrier returns a barrier of the named flavor; [BarrierFlavors] lists them.
// Names follow the rules of [New]. It returns an error unless parties is from 1 to
// [barrier.MaxParties].
//
// "auto" is a [barrier.Auto] for 16 or more parties that could each have a CPU, and
// otherwise a [barrier.Central]. Either is a [barrier.Fuzzy].
func NewBarrier(name string, parties int, opts ...barrier.Option) (barrier.Barrier, error) {
	e, err := barriers.find(name)
	if err != nil {
		return nil, err
	}
	if parties < 1 || parties > barrier.MaxParties {
		return nil, fmt.Errorf("lockkit: a barrier cannot have %d parties; want 1 to %d", parties, barrier.MaxParties)
	}
	return notNil(e.Name, e.build(parties, opts...))
}

// BarrierFlavors lists the barrier flavors.
func BarrierFlavors() []Info { return barriers.list() }

// RegisterBarrier is [Register] for a barrier flavor. build is called only with a
// number of parties that [NewBarrier] accepts.
func RegisterBarrier(info Info, build func(parties int, opts ...barrier.Option) barrier.Barrier) error {
	if build == nil {
		return errNoBuild(info)
	}
	return barriers.add(info, build)
}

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
