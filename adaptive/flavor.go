package adaptive

import (
	"github.com/lockkit/lockkit/numa"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/spinlock"
)

var mutexes = registry[func() Locker]{kind: "mutex", entries: []*entry[func() Locker]{
	{Info{"auto", "adaptive.Mutex: picks how to wait from the contention it samples", false}, func() Locker { return new(Mutex) }},
	{Info{"sync", "the standard library's mutex, for rolling back", false}, func() Locker { return new(syncMutex) }},
	{Info{"tas", "test-and-set: the baseline", false}, func() Locker { return new(spinlock.TAS) }},
	{Info{"ttas", "test-and-test-and-set: waiters read before they write", false}, func() Locker { return new(spinlock.TTAS) }},
	{Info{"backoff", "test-and-set with exponential backoff: fast on short sections", false}, func() Locker { return new(spinlock.Backoff) }},
	{Info{"ticket", "numbered tickets with proportional backoff", true}, func() Locker { return new(spinlock.Ticket) }},
	{Info{"anderson", "array queue: each waiter watches a slot of a ring", true}, func() Locker { return new(queuelock.Anderson) }},
	{Info{"mcs", "linked queue: each waiter watches its own node", true}, func() Locker { return new(queuelock.MCS) }},
	{Info{"k42", "MCS whose holder needs no node", true}, func() Locker { return new(queuelock.K42) }},
	{Info{"clh", "linked queue: each waiter watches its predecessor's node", true}, func() Locker { return new(queuelock.CLH) }},
	{Info{"cohort", "MCS within each NUMA node and between them: nodes take turns", false}, func() Locker { return new(numa.Cohort) }},
	{Info{"hbo", "hierarchical backoff: waiters on the holder's NUMA node retry sooner", false}, func() Locker { return new(numa.HBO) }},
	{Info{"rh", "a lock word for each of two NUMA nodes: the holder's neighbours come first", false}, func() Locker { return new(numa.RH) }},
}}

// New returns an unlocked mutex of the named flavor; [Flavors] lists them.
//
// Names ignore case and surrounding white space, and take "-", "_" and a space for
// the same. The empty name is "auto". The error for an unknown name gives the
// nearest one and the valid ones.
func New(name string) (Locker, error) { return newLock(&mutexes, name) }

// Flavors lists the mutex flavors: the built-in ones, then those registered.
func Flavors() []Info { return mutexes.list() }

// Register adds a mutex flavor of your own, such as a lock held in etcd. build
// must return a new unlocked lock at each call, and any goroutine may call it.
// Choosing the flavor for a [Selectable] calls it once more, as a check.
//
// The name must be new, and at most 64 bytes of printable text without commas.
// Register it before parsing the configuration that uses it.
func Register(info Info, build func() Locker) error {
	if build == nil {
		return errNoBuild(info)
	}
	return mutexes.add(info, build)
}

// A Flavor is the name of a mutex flavor, as a flag or a field of a configuration.
// The zero value means "auto". Parsing follows the rules of [New], and a rejected
// name leaves the old value.
type Flavor string

// New returns an unlocked mutex of flavor f.
func (f Flavor) New() (Locker, error) { return New(string(f)) }

// String returns the name in its canonical spelling.
func (f Flavor) String() string { return canonical(string(f)) }

// Set implements [flag.Value].
func (f *Flavor) Set(name string) error { return setName(f, &mutexes, name) }

// MarshalText implements [encoding.TextMarshaler].
func (f Flavor) MarshalText() ([]byte, error) { return []byte(f.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (f *Flavor) UnmarshalText(text []byte) error { return f.Set(string(text)) }
