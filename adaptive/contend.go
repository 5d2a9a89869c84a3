package adaptive

import (
	"context"
	"time"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
)

const (
	// Of the waits that may be short, one in sampledWaits reads the clock.
	sampledWaits = 16
	// A waiter keeps other goroutines from its processor if sections are no longer than
	// this, and makes way for a woken sleeper once in waitsPerTurn waits.
	insistentHold = 5 * time.Microsecond
	waitsPerTurn  = 32
	// A holder that blocks or yields may be waiting for that very processor. So where
	// spins are in vain, only one waiter in waitsPerTrial keeps it.
	waitsPerTrial = 32
	// Each look at the lock takes its cache line from the holder, so they grow rarer.
	firstPause, longestPause = 30 * time.Nanosecond, 250 * time.Nanosecond
)

// contend waits for w, which the caller has found held. It returns false if ctx is
// done first.
//
// Its frame and those below it stay small, so that a new goroutine can sleep without
// growing its stack. That would double the cost of a pile-up.
func contend(ctx context.Context, w *park.Word, kind lockKind) bool {
	c := contender{word: w, kind: kind}
	locked := c.arrive() || w.Wait(ctx, c.mode, c.compete)
	c.leave(locked)
	return locked
}

// A lockKind tells what a lock's Stats count as a switch.
type lockKind uint8

const (
	mutexKind lockKind = iota
	rwKind
)

// A contender is one wait for a lock.
type contender struct {
	word    *park.Word
	record  *record
	start   time.Duration
	weight  int32 // how many waits this one stands for in the total
	mode    park.Mode
	kind    lockKind
	scratch bool // record is from scratchRecords
}

// arrive does all that comes before the first sleep, and reports whether that got the lock.
func (c *contender) arrive() bool {
	w := c.word
	race.Read(w.Flags()) // a waiter whose lock is overwritten may never get to say so
	r := records.Claim(w.Flags(), park.Marked)
	if r == nil {
		r, c.scratch = scratchRecords.Get(), true
	}
	c.record = r
	r.contended.Add(1)

	tactic := r.choice.tactic()
	if tactic != poll || r.typicalHold() >= shortHold {
		c.weight = 1
	} else if rt.OneIn(sampledWaits) {
		c.weight = sampledWaits
	}
	if c.weight != 0 {
		c.start = rt.Now()
		var changed bool
		if tactic, changed = r.revise(w, c.start); changed && c.kind == mutexKind {
			r.switches.Add(1)
		}
	}

	if tactic != poll {
		c.mode = park.Napping
	} else if !w.Stalled() && r.spin(w, false) {
		return true
	}
	if c.weight = 1; c.start == 0 {
		c.start = rt.Now()
	}
	return false
}

func (c *contender) compete() bool { return c.record.spin(c.word, true) }

func (c *contender) leave(locked bool) {
	if c.weight != 0 {
		now := rt.Now()
		c.record.waited.Add(int64(max(now-c.start, 0)) * int64(c.weight))
		if locked {
			c.record.beginHold(c.word, now)
		}
	}
	if c.scratch {
		scratchRecords.Put(c.record)
	}
}

// spin polls w for as long as that is likely to beat sleeping, and reports whether it
// got the lock.
func (r *record) spin(w *park.Word, woken bool) bool {
	if w.TryLock() {
		return true
	}
	hold := r.typicalHold()
	switch {
	case w.Admitting(), hold >= longHold, hold >= shortHold && r.choice.tactic() == standBack:
		return false
	case rt.CanSpin():
		return pollFor(w, hold)
	case rt.CoresHint() < 2 || hold > insistentHold, r.choice.spinsInVain() && !rt.OneIn(waitsPerTrial):
		return false
	case !woken && w.Woken() && rt.OneIn(waitsPerTurn):
		return false // the woken one is most likely queued on this processor
	}
	locked := pollFor(w, hold)
	r.choice.noteSpin(locked)
	return locked
}

// pollFor tries for w through about two sections of that length.
func pollFor(w *park.Word, hold time.Duration) bool {
	pauses := park.Backoff{Delay: firstPause, Limit: longestPause}
	for spinner := park.SpinFor(park.Brief + 2*hold); spinner.Insist(pauses.Next()); {
		if w.TryLock() {
			return true
		}
	}
	return false
}
