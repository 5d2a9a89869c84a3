package park

import "time"

// slowSection is far longer than the goroutine switch that a hand-off costs.
const slowSection = 100 * time.Microsecond

// A catchUp is a run of hand-offs to the sleepers whom a slow section overtook, so that
// each need not sit out another. It lasts only as long again as that section did: under
// overload any section may be slow, and a long queue would move at the pace of goroutine
// switches for good. The zero value is over.
type catchUp struct {
	overdue time.Duration // it is for those who have slept since before this
	section time.Duration // when the holder's section began, at the latest
	until   time.Duration
}

// beginCatchUp is for a woken sleeper that has lost the lock to another.
func beginCatchUp(now time.Duration) catchUp { return catchUp{overdue: now - patience, section: now} }

// reaches is called at each hand-off. It reports whether the run goes on to the next sleeper,
// who has slept since then.
//
//go:norace
func (c *catchUp) reaches(since, now time.Duration) bool {
	if took := now - c.section; took > slowSection {
		c.until = max(c.until, now+took)
	}
	if c.section = now; since < c.overdue && now < c.until {
		return true
	}
	*c = catchUp{}
	return false
}
