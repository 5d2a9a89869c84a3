package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/wait"
)

// word is the state of the test-and-set family, whose members differ in how
// they spin for it.
type word struct {
	_     pad.Line
	held  atomics.Uint32
	lobby wait.Lobby
	_     pad.Line
}

func (w *word) testAndSet() bool { return w.held.Swap(1) == 0 }

func (w *word) free() bool { return race.Peek32(&w.held) == 0 }

func (w *word) testAndTestAndSet() bool { return w.free() && w.testAndSet() }

func (w *word) acquire(ctx context.Context, spin func() bool) error {
	return w.lobby.Acquire(ctx, spin, w.free)
}

func (w *word) acquireContext(ctx context.Context, spin func() bool) error {
	if err := ctx.Err(); err != nil || w.testAndSet() {
		return err
	}
	return w.acquire(ctx, spin)
}

func (w *word) release(misuse string) {
	if w.held.Swap(0) == 0 {
		panic(misuse)
	}
	w.lobby.Released()
}
