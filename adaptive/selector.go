package adaptive

import (
	"errors"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

// A selector runs a lock of the wanted flavor, and replaces it when another is
// wanted, as in Lim and Agarwal's reactive locks. Two rules give exclusion:
//
//   - Only a goroutine that holds the current lock exclusively replaces it.
//   - Whoever acquires a lock checks that it is still current, and if not releases
//     it, which lets the next waiter find the same, and starts again.
//
// So the current lock stays put while anybody holds it, and a release, by whatever
// goroutine, needs only to load it.
//
// The race detector sees none of the selector's own words. It sees the flavors'
// locks, and the orderings that the selectable locks state to span a replacement. A
// registered flavor's entry and instances hold what the user's code wrote, so those are
// released to whoever loads them.
type selector[L Locker] struct {
	_       pad.Align64
	current atomics.HiddenPointer[instance[L]]
	own     atomics.HiddenPointer[entry[func() L]] // nil to follow the default
	overdue atomics.HiddenInt32                    // waiters that no further replacement may turn away
}

// An instance is a lock of one flavor. Once replaced it is never current again.
type instance[L Locker] struct {
	lock       L
	flavor     *entry[func() L]
	outdatedAt atomics.HiddenInt64 // when a reader first failed to replace it
}

// maxDetours is how often a waiter starts again before it counts as overdue. Without
// a bound, a flavor that kept changing would starve it.
const maxDetours = 2

// errBusy is the failure of a TryLock or TryRLock.
var errBusy = errors.New("lockkit: the lock is busy")

func busyUnless(acquired bool) error {
	if acquired {
		return nil
	}
	return errBusy
}

func (s *selector[L]) wanted(r *registry[func() L]) *entry[func() L] {
	e := s.own.Load()
	if e == nil {
		e = r.preferred.Load()
	}
	race.Acquire(e)
	return e
}

func (s *selector[L]) setFlavor(r *registry[func() L], name string) error {
	e, err := selectable(r, name)
	if err == nil {
		s.own.Store(e)
	}
	return err
}

// selectable finds a flavor and makes sure that it can be built, since the Lock that
// will build it has no error to return. A blank name gives nil.
func selectable[L Locker](r *registry[func() L], name string) (*entry[func() L], error) {
	if trimmed(name) == "" {
		return nil, nil
	}
	e, err := r.find(name)
	if err == nil && r.builtIn(e.Name) == nil {
		_, err = notNil(e.Name, e.build())
		race.Release(e)
	}
	return e, err
}

// build makes an instance of the wanted flavor. A built-in lock is all zeros, so with
// the writes here unseen, its users need not be ordered after its builder.
//
//go:norace
func (s *selector[L]) build(r *registry[func() L]) *instance[L] {
	e := s.wanted(r)
	lock, err := buildLock(r, e, true)
	if err != nil {
		panic(err.Error())
	}
	in := &instance[L]{lock: lock, flavor: e}
	if r.builtIn(e.Name) == nil {
		race.Release(in)
	}
	return in
}

// load returns the current instance, or nil before the first use.
func (s *selector[L]) load() *instance[L] {
	in := s.current.Load()
	race.Acquire(in)
	return in
}

// instance returns the current instance, which the first use builds.
func (s *selector[L]) instance(r *registry[func() L]) *instance[L] {
	if s.current.Load() == nil {
		s.current.CompareAndSwap(nil, s.build(r))
	}
	return s.load()
}

func (s *selector[L]) isCurrent(in *instance[L]) bool { return s.current.Load() == in }

// acquire calls attempt until it succeeds, or fails on a lock that is still current.
// An attempt that returns neither has released a lock that it could not keep.
func (s *selector[L]) acquire(r *registry[func() L], attempt func(*instance[L]) (held bool, err error)) error {
	detours := 0
	defer func() {
		if detours >= maxDetours {
			s.overdue.Add(-1)
		}
	}()
	for ; ; detours++ {
		if detours == maxDetours {
			s.overdue.Add(1)
		}
		in := s.instance(r)
		if held, err := attempt(in); held || err != nil && s.isCurrent(in) {
			return err
		}
	}
}

// lock acquires the current lock exclusively, by way of take.
func (s *selector[L]) lock(r *registry[func() L], take func(L) error) error {
	return s.acquire(r, func(in *instance[L]) (bool, error) {
		err := take(in.lock)
		return err == nil && s.keep(r, in), err
	})
}

// release passes the current lock to unlock. A call of a parameter counts for little
// with the inliner, so a selectable lock's release adds no call to its flavor's.
func (s *selector[L]) release(misuse string, unlock func(L)) {
	in := s.load()
	if in == nil {
		panic(misuse)
	}
	unlock(in.lock)
}

// keep is called with in held exclusively, and reports whether it still is. If not,
// in has been replaced, now or earlier.
func (s *selector[L]) keep(r *registry[func() L], in *instance[L]) bool {
	anyOverdue := s.overdue.Load() != 0
	current := s.isCurrent(in)
	if current && (in.flavor == s.wanted(r) || anyOverdue) {
		return true
	}
	defer in.lock.Unlock() // also if a registered flavor panics
	if current {
		s.current.Store(s.build(r))
	}
	return false
}

// tryReplace replaces in if it is free, and reports whether it has been replaced.
func (s *selector[L]) tryReplace(r *registry[func() L], in *instance[L]) bool {
	// The caller is a reader, and must not come to be ordered after other readers.
	race.Aside(func() {
		if in.lock.TryLock() && s.keep(r, in) {
			in.lock.Unlock()
		}
	})
	return !s.isCurrent(in)
}

// Readers that always overlap would keep an old flavor for ever, so new ones stand
// aside for the first readerPause of every readerPausePeriod. They cannot wait
// outright as a writer does: one of them may already hold a read lock.
const (
	readerPause       = 5 * time.Millisecond
	readerPausePeriod = 500 * time.Millisecond
	// readerPauseYields ends the pause where the clock stands still.
	readerPauseYields = int(readerPause / (100 * time.Nanosecond))
)

// replaceAsReader tries to replace in while patient holds, for a pause at most.
func (s *selector[L]) replaceAsReader(r *registry[func() L], in *instance[L], patient func() bool) {
	for range readerPauseYields {
		if s.tryReplace(r, in) || !patient() || in.outdatedFor()%readerPausePeriod >= readerPause {
			return
		}
		rt.Yield()
	}
}

func (in *instance[L]) outdatedFor() time.Duration {
	if in.outdatedAt.Load() == 0 {
		in.outdatedAt.CompareAndSwap(0, int64(rt.Now()))
	}
	since := time.Duration(in.outdatedAt.Load())
	return (rt.Now() - since).Abs()
}
