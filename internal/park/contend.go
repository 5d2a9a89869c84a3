package park

import (
	"context"
	"fmt"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// SpinThenWait takes w with spin, the lock's own bounded attempt, sleeping in between.
// It returns false if ctx is done first.
func (w *Word) SpinThenWait(ctx context.Context, spin func() bool) bool {
	return !w.Stalled() && spin() || w.Wait(ctx, Blocking, spin)
}

// PollBriefly is the attempt of a test-and-test-and-set lock.
func (w *Word) PollBriefly() bool { return w.TryLock() || SpinFor(Brief).Until(w.TryLock) }

// Delays are the bounds that a user has set on a [Backoff]. The zero value has none.
type Delays struct{ bounds atomics.HiddenUint64 } // longest<<32 | first

const (
	minDelay = 10 * time.Nanosecond
	maxDelay = time.Millisecond
)

// Set sets the bounds, or with two zeros clears them.
func (d *Delays) Set(first, longest time.Duration) error {
	if (first != 0 || longest != 0) && (first < minDelay || longest < first || longest > maxDelay) {
		return fmt.Errorf("lockkit: backoff delays from %v to %v; want %v <= first <= longest <= %v", first, longest, minDelay, maxDelay)
	}
	d.bounds.Store(uint64(longest)<<32 | uint64(first))
	return nil
}

// Or returns a Backoff within the bounds that are set, or else within these.
func (d *Delays) Or(first, longest time.Duration) Backoff {
	if bounds := d.bounds.Load(); bounds != 0 {
		first, longest = time.Duration(uint32(bounds)), time.Duration(bounds>>32)
	}
	return Backoff{first, longest}
}

// Spinner returns a budget that lets b make its longest pause a few times.
func (b *Backoff) Spinner() Spinner { return SpinFor(max(50*time.Microsecond, 3*b.Limit)) }
