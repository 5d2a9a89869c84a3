package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
)

// word is the state of the test-and-set family, whose members differ in how
// they spin for it.
type word struct {
	_ pad.Line
	park.Word
	_ pad.Line
}

func (w *word) testAndSet() bool { return w.Held.Swap(1) == 0 }

func (w *word) try() bool {
	locked := w.TryLock()
	if race.Enabled && locked {
		race.Locked(w)
	}
	return locked
}

func (w *word) acquire(ctx context.Context, spin func() bool) error {
	if err := ctx.Err(); err != nil || w.try() {
		return err
	}
	return w.contend(ctx, spin)
}

func (w *word) contend(ctx context.Context, spin func() bool) error {
	if !w.SpinThenWait(ctx, spin) {
		return ctx.Err()
	}
	race.Locked(w)
	return nil
}

// unlocking comes before the inlined release, and so before its check for misuse.
func (w *word) unlocking() {
	if w.Held.Load() != 0 {
		race.Unlocking(w)
	}
}

// finishUnlock is the slow path of [park.Word.Unlock].
func (w *word) finishUnlock(released bool, misuse string) {
	switch {
	case released:
		w.Released()
	case w.Held.Load() == 0:
		panic(misuse)
	default:
		w.Release(nil)
	}
}
