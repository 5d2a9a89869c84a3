package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A choice is a lock's tactic and how it has fared, in one word so that a record stays
// small. Above three fields of two bits are the clock's low bits at the last change.
type choice struct{ word atomics.HiddenUint32 }

const (
	tacticShift = 2 * iota
	mistakesShift
	vainShift
	changedAtShift

	fieldMax = 1<<2 - 1
)

func (c *choice) tactic() tactic { return tactic(c.word.Load() >> tacticShift & fieldMax) }

func sinceChange(word uint32, now time.Duration) time.Duration {
	return since(word>>changedAtShift<<changedAtShift, now)
}

// set reports whether it changed the tactic.
//
// With more than two cores the others go on during a probe, which can make a busy lock look
// quicker alone than it is. Standing back soon shows that, so such mistakes in a row are counted.
func (c *choice) set(t tactic, now time.Duration) bool {
	old := c.word.Load()
	was, mistakes := tactic(old>>tacticShift&fieldMax), old>>mistakesShift&fieldMax
	switch {
	case was == t:
		return false
	case was == standBack && sinceChange(old, now) < 5*probePeriod:
		mistakes = min(mistakes+1, fieldMax)
	case was != poll:
		mistakes = 0
	}
	at, vain := uint32(now)>>changedAtShift<<changedAtShift, old&(fieldMax<<vainShift)
	return c.word.CompareAndSwap(old, at|vain|mistakes<<mistakesShift|uint32(t)<<tacticShift)
}

// keepsPolling is true for 2, 8 or 32 ms after one, two or more mistakes.
func (c *choice) keepsPolling(now time.Duration) bool {
	word := c.word.Load()
	mistakes := word >> mistakesShift & fieldMax
	return mistakes > 0 && c.tactic() == poll && sinceChange(word, now) < time.Millisecond<<(2*mistakes-1)
}

// spinsInVain reports whether three waiters in a row have kept their processor and not got the lock.
func (c *choice) spinsInVain() bool { return c.word.Load()>>vainShift&fieldMax == fieldMax }

// noteSpin counts such a waiter.
func (c *choice) noteSpin(locked bool) {
	old := c.word.Load()
	if vain := old >> vainShift & fieldMax; locked && vain > 0 {
		c.word.CompareAndSwap(old, old&^(fieldMax<<vainShift))
	} else if !locked && vain < fieldMax {
		c.word.CompareAndSwap(old, old+1<<vainShift)
	}
}
