package rcu

import (
	"cmp"
	"context"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/table"
)

// DefaultMaxDeferred is the bound on a [Domain]'s callbacks unless it sets its own.
const DefaultMaxDeferred = 1024

// A backlog holds the callbacks that have yet to run, oldest first.
type backlog struct {
	oldest, newest     *callback
	waiting            int
	accepted, finished uint64 // how many callbacks, ever
	running            bool   // one has left the list and not finished
}

type callback struct {
	run    func()
	period uint64
	next   *callback
}

var callbacks table.Pool[callback]

// Defer arranges for f to run once every section that is open now has exited.
//
// A Domain has no goroutine. Its callbacks run one at a time, in the order they were
// accepted, inside calls of Defer, [Domain.TryDefer] and [Domain.Flush]: in this one
// if they are due by now, or else in a later one. So do not make these calls while
// holding a lock that a callback takes, or inside a section of d if a callback calls
// [Domain.Synchronize]. A callback's panic reaches the caller that ran it, and the
// other callbacks, f among them, still run later. To have f run as soon as it can,
// follow Defer with go d.Flush(ctx).
//
// While MaxDeferred callbacks are waiting, Defer waits for room. If ctx is done
// first it returns ctx.Err(), and f will not run; ctx matters in no other case. A
// caller that is inside a section of d, or is a callback, may be what holds the
// backlog up, and should use TryDefer.
func (d *Domain) Defer(ctx context.Context, f func()) error {
	for !d.TryDefer(f) {
		if ctx.Err() != nil || d.await(ctx, d.hasRoom) != nil {
			return ctx.Err()
		}
	}
	return nil
}

// TryDefer is [Domain.Defer] that never waits for readers or for room. It reports
// whether it accepted f; if not, f will not run. It too runs the callbacks that are due.
//
//go:norace
func (d *Domain) TryDefer(f func()) bool {
	if f == nil {
		panic("lockkit: rcu.Domain given a nil callback")
	}
	if d.MaxDeferred < 0 {
		panic("lockkit: rcu.Domain has a negative MaxDeferred")
	}
	handshake()
	d.guard.Lock()
	defer d.guard.Unlock()
	if !d.hasRoom() {
		return false
	}
	b, c := &d.backlog, callbacks.Get()
	*c = callback{run: f, period: d.periods.begin()}
	race.ReleaseAlone(c)
	if b.oldest == nil {
		b.oldest = c
	} else {
		b.newest.next = c
	}
	b.newest = c
	b.waiting++
	b.accepted++
	d.runDue()
	return true
}

// Flush returns once every callback accepted before the call has finished. It waits
// for readers and runs callbacks as needed. Once ctx is done it returns ctx.Err(),
// and the callbacks that have not run stay in the backlog.
//
// Call it before dropping d, and whenever a callback must not be left until the next
// Defer. Called from a callback, or inside a section that one waits for, it waits
// for itself until ctx is done.
//
//go:norace
func (d *Domain) Flush(ctx context.Context) error {
	d.guard.Lock()
	target := d.backlog.accepted
	d.guard.Unlock()

	flushed := false
	ready := func() bool {
		flushed = d.finished() >= target
		return flushed || d.due()
	}
	for ctx.Err() == nil && d.await(ctx, ready) == nil {
		if flushed {
			race.Acquire(&d.backlog)
			return nil
		}
		d.runOneIfDue()
	}
	return ctx.Err()
}

func (d *Domain) runOneIfDue() {
	d.guard.Lock()
	defer d.guard.Unlock()
	if d.due() {
		d.runOldest()
	}
}

// The rest is called with the guard held.

//go:norace
func (d *Domain) finished() uint64 { return d.backlog.finished }

// hasRoom counts a callback that is due as gone, since runDue takes it out before
// it lets go of the guard.
//
//go:norace
func (d *Domain) hasRoom() bool {
	return d.backlog.waiting < cmp.Or(d.MaxDeferred, DefaultMaxDeferred) || d.due()
}

// due reports whether the oldest callback can start.
//
//go:norace
func (d *Domain) due() bool {
	oldest := d.backlog.oldest
	return oldest != nil && !d.backlog.running && d.over(oldest.period)
}

// runDue leaves callbacks that arrive meanwhile, or it might never return.
//
//go:norace
func (d *Domain) runDue() {
	for n := d.backlog.waiting; n > 0 && d.due(); n-- {
		d.runOldest()
	}
}

// runOldest lets go of the guard while the callback runs.
//
//go:norace
func (d *Domain) runOldest() {
	b, c := &d.backlog, d.backlog.oldest
	run := c.run
	race.Acquire(c) // the call that deferred it
	race.Acquire(b) // the callbacks before it
	b.oldest, *c = c.next, callback{}
	b.waiting--
	callbacks.Put(c)

	b.running = true
	d.guard.Unlock()
	defer d.finish()
	run()
}

// finish takes the guard back after a callback.
//
//go:norace
func (d *Domain) finish() {
	d.guard.Lock()
	race.Release(&d.backlog)
	d.backlog.running = false
	d.backlog.finished++
	d.notify()
}
