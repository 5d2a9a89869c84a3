package rcu

import (
	"context"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// A grace period begins after a handshake. From then on, each section is either in
// the census or yet to load the data, and will find the new version. The period is
// over once each phase has been seen empty: both, since a reader can stall between
// reading the phase and being counted in it. Writers wait only for the phase that
// new sections do not join, so a stream of readers cannot hold them for ever.
//
// Periods are numbered. Whoever has the guard advances all of them at once, and so
// a writer that gives up leaves nothing half done.
type periods struct {
	begun   uint64
	emptyAt [2]uint64 // what begun was when each phase was last seen empty
}

// begin starts a grace period. The caller has made a handshake.
//
//go:norace
func (p *periods) begin() uint64 {
	p.begun++
	return p.begun
}

// Synchronize waits until every section that was open when it was called has
// exited, or returns ctx.Err() once ctx is done. Those exits synchronize before a
// return of nil. It may also wait for some later sections, but no stream of them
// can starve it. It runs no callbacks.
//
// Called inside a section of d, it waits for itself until ctx is done. So it does
// in a callback that is being run from inside one.
func (d *Domain) Synchronize(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	handshake()
	d.guard.Lock()
	period := d.periods.begin()
	d.guard.Unlock()
	return d.await(ctx, func() bool { return d.over(period) })
}

// over advances period as far as it can without waiting, and reports whether it
// has ended. The caller holds the guard.
//
//go:norace
func (d *Domain) over(period uint64) bool {
	p := &d.periods
	for min(p.emptyAt[0], p.emptyAt[1]) < period {
		idle := d.phase.Load() ^ 1
		switch {
		case p.emptyAt[idle] >= period:
			d.phase.Store(idle)
			// The last exit from that phase may now take it for the one in use, and
			// wake nobody.
			d.notify()
		case d.census.empty(idle):
			p.emptyAt[idle] = p.begun
		default:
			return false
		}
	}
	race.Acquire(p)
	return true
}

// await waits for ready, which it calls with the guard held.
func (d *Domain) await(ctx context.Context, ready func() bool) error {
	guarded := func() bool {
		d.guard.Lock()
		defer d.guard.Unlock()
		return ready()
	}
	// Each look takes every reader's line away from it, so look seldom.
	for spinner := park.SpinFor(park.Brief); !guarded(); {
		if d.changed.Occupied() || !spinner.Spin(park.Brief/4) {
			return d.sleep(ctx, guarded)
		}
	}
	return nil
}

func (d *Domain) sleep(ctx context.Context, ready func() bool) error {
	d.sleepers.Add(1)
	defer d.sleepers.Add(-1)
	handshake() // an exit that we do not see will see sleepers
	// ready takes the guard and may notify, so it cannot be the Cond's own condition.
	for seen := d.changes.Load(); !ready(); seen = d.changes.Load() {
		if !d.changed.Park(ctx, park.Napping, func() bool { return d.changes.Load() != seen }) {
			return ctx.Err()
		}
	}
	return nil
}
