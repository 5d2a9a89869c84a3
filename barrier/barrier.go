package barrier

import "context"

// MaxParties is the most parties that a barrier can have.
const MaxParties = 1 << 20

// A Barrier holds each of its parties until all have arrived, which is one
// episode, and is then ready for the next. What any party did before it arrived
// synchronizes before the action, and both before any Wait of that episode
// returns nil.
//
// An episode ends the same way for all: every party gets nil or none does. The
// last arrival settles it. After that only the action can make it fail, and
// nobody leaves until the action is over.
type Barrier interface {
	// Wait arrives as the given party and waits for the others. Once the barrier
	// is broken it returns an error that wraps [ErrBroken].
	//
	// It panics, and leaves the barrier as it was, if party is not from 0 to
	// Parties()-1 or is in use by a call that has not returned.
	Wait(party int) error

	// WaitContext is Wait for a party that gives up when ctx is done. That breaks
	// the barrier, and its own error also wraps ctx.Err(). If ctx was done
	// beforehand the party never arrives, even if it would have been the last. If
	// all arrive before it can give up, it gets nil and the barrier stays whole.
	WaitContext(ctx context.Context, party int) error

	// Break fails the first episode that still lacks a party, and all later ones.
	// Their errors wrap [ErrBroken] and the cause, which may be nil. A broken
	// barrier keeps its first cause. Anybody may call Break, the action too.
	Break(cause error)

	// Reset makes the barrier whole, with nobody arrived. It is safe at any time:
	// parties that wait in an episode which lacks a party get [ErrBroken], and
	// those still leaving an earlier one get that episode's result. It allocates
	// as much as a new barrier does.
	Reset()

	// Parties returns the number of parties.
	Parties() int
}

// A Fuzzy barrier lets a party do other work between arriving and waiting, so
// that it need not idle while slower parties catch up. [Central], [Combining],
// [AdaptiveTree] and [Auto] are fuzzy. Parties that call Wait can share an episode
// with those that split it.
type Fuzzy interface {
	Barrier

	// Arrive is the first half of Wait. It never waits, though the last arrival
	// runs the action. The party's number is in use until it departs.
	Arrive(party int) Arrival

	// Depart is the second half of Wait, and reports a broken barrier for both. It
	// waits for the others to arrive, not to depart. Each Arrival departs once,
	// from the barrier that gave it; Depart panics otherwise.
	Depart(a Arrival) error

	// DepartContext is Depart for a party that gives up when ctx is done, as in
	// WaitContext.
	DepartContext(ctx context.Context, a Arrival) error
}

// An Option configures a barrier. A nil Option does nothing.
type Option func(*options)

type options struct {
	action    func()
	departure departure
}

// A departure is a way to release the parties. The zero value is the barrier's own.
type departure uint8

const (
	globalDeparture departure = iota + 1
	treeDeparture
)

// WithAction has one of the parties call f once an episode, after the last
// arrival and before any departure. If f panics or calls [runtime.Goexit], the
// barrier breaks, the episode fails, and that party goes on unwinding.
func WithAction(f func()) Option { return func(o *options) { o.action = f } }

// WithGlobalDeparture makes a [StaticTree] or a [Tournament] release its parties
// through one flag that all watch, instead of down a tree. That halves the signals,
// and pays where many cores can fetch one cache line at once. The other barriers
// do so by default, where they have a release at all.
func WithGlobalDeparture() Option { return func(o *options) { o.departure = globalDeparture } }

// WithTreeDeparture makes a barrier that would release its parties through one flag,
// such as a [Combining] or an [AdaptiveTree], release them down a tree, where each
// watches a flag of its own. That pays from about 16 parties that each have a core.
// A [Fuzzy] barrier stays fuzzy: the release goes around a party that has yet to
// call Depart. Of this option and [WithGlobalDeparture], the last one given counts.
func WithTreeDeparture() Option { return func(o *options) { o.departure = treeDeparture } }
