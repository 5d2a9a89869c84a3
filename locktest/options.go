package locktest

import "time"

// An Option tells [Mutex] or [RWMutex] what a lock claims beyond the promises, or
// which of them it is excused from.
type Option func(*profile)

// A profile is what the options say of a lock.
type profile struct {
	fifo                bool
	starvationFree      bool
	writersNeverStarve  bool
	readersNeverStarve  bool
	readersResumeAtOnce bool
	waitsOrderNothing   bool
	observable          bool
	takesTurns          bool
	dropIn              bool

	busyWaits bool
	slow      bool
	typeName  string
	timeout   time.Duration
	skipped   []string
}

// FIFO claims that the lock is granted in arrival order, though readers that
// arrive in a row may enter together. It implies [StarvationFree].
func FIFO() Option {
	return func(p *profile) { p.fifo, p.starvationFree = true, true }
}

// StarvationFree claims that every waiter gets the lock, however busy others keep it.
func StarvationFree() Option {
	return func(p *profile) { p.starvationFree = true }
}

// WritersNeverStarve claims that a stream of readers cannot keep a writer out.
func WritersNeverStarve() Option { return func(p *profile) { p.writersNeverStarve = true } }

// ReadersNeverStarve claims that a stream of writers cannot keep a reader out.
func ReadersNeverStarve() Option { return func(p *profile) { p.readersNeverStarve = true } }

// ReadersResumeAtOnce claims that readers held back by a waiting writer enter as
// soon as it gives up, without waiting for the readers inside to leave.
func ReadersResumeAtOnce() Option { return func(p *profile) { p.readersResumeAtOnce = true } }

// WaitsOrderNothing claims that, for the race detector, goroutines are not ordered by
// starting to wait, by giving up, or by waiting for two different locks.
func WaitsOrderNothing() Option { return func(p *profile) { p.waitsOrderNothing = true } }

// Observable claims that a sleeper without a context shows in the mutex profile, in
// /sync/mutex/wait/total:seconds, and in a goroutine dump as blocked on a mutex.
func Observable() Option { return func(p *profile) { p.observable = true } }

// TakesTurns claims the order of a sync.RWMutex: Unlock admits every reader that it
// blocked, together, before any other writer, and a waiting writer holds back new readers.
func TakesTurns() Option { return func(p *profile) { p.takesTurns = true } }

// DropIn claims all that a program may rely on in sync.Mutex or sync.RWMutex. It implies
// [StarvationFree], [WaitsOrderNothing], [Observable] and [TakesTurns]. Beyond those, the
// lock is plain data and no larger than sync's, it keeps at most 128 bytes elsewhere and
// only while it lives, and the mutex profile blames its holder.
func DropIn() Option {
	return func(p *profile) {
		p.dropIn, p.starvationFree, p.waitsOrderNothing, p.observable, p.takesTurns = true, true, true, true, true
	}
}

// NoZeroValue excuses a lock that only its constructor can make.
func NoZeroValue() Option { return Skip("ZeroValue") }

// FatalUnlock excuses a lock that, like package sync's, ends the process when it
// is released without being held.
func FatalUnlock() Option { return Skip("BadUnlock", "BadRUnlock") }

// UncheckedRUnlock excuses a lock whose RUnlock cannot tell at once that there is
// no reader, as when readers are counted in stripes.
func UncheckedRUnlock() Option { return Skip("BadRUnlock") }

// Allocates excuses a lock that allocates in steady state.
func Allocates() Option { return Skip("UncontendedAllocs", "ContendedAllocs") }

// BusyWaits excuses a lock whose waiters never sleep. The suite then cannot see
// that a waiter has taken its place, so it does not check the order of grants.
func BusyWaits() Option {
	return func(p *profile) {
		p.busyWaits, p.slow = true, true
		Skip("Sleeps", "Order")(p)
	}
}

// Slow cuts waiters and repetitions to a few dozen, for a lock whose operations
// take milliseconds.
func Slow() Option { return func(p *profile) { p.slow = true } }

// PanicsAs gives the name that the panic of a bad release must contain. The
// default is the name of the lock's type, which does not suit a wrapper.
func PanicsAs(typeName string) Option { return func(p *profile) { p.typeName = typeName } }

// Timeout sets how long a subtest may take before it counts as hung. The default
// is a minute. A waiter that is overtaken for a sixtieth of it counts as starved.
func Timeout(d time.Duration) Option { return func(p *profile) { p.timeout = d } }

// Skip leaves out the named subtests. An unknown name fails the test.
func Skip(subtests ...string) Option {
	return func(p *profile) { p.skipped = append(p.skipped, subtests...) }
}
