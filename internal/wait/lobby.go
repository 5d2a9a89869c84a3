package wait

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
)

// A Lobby gives a spin lock somewhere to sleep: a [Room] that never grants.
// The zero value is empty.
type Lobby struct {
	flags atomics.Uint32
	room  Room
}

// Acquire alternates between spin, the lock's own bounded attempt to take it,
// and sleeping. free reports whether the lock is free. Acquire returns nil once
// spin succeeds, or ctx's error.
func (l *Lobby) Acquire(ctx context.Context, spin, free func() bool) error {
	if spin() {
		return nil
	}
	g := NewGuest()
	for {
		l.room.Enter(&l.flags, g)
		// A release that came before Enter saw no sleeper, so stand in for it.
		if free() {
			l.room.Call(&l.flags)
		}
		l.room.Sleep(ctx, &l.flags, g)
		if err := ctx.Err(); err != nil {
			l.room.GiveUp(&l.flags, g)
			return err
		}
		if spin() {
			l.room.Leave(&l.flags, g, 0)
			return nil
		}
	}
}

// Released must follow the atomic store that frees the lock.
func (l *Lobby) Released() {
	if l.flags.Load() != 0 {
		l.room.Call(&l.flags)
	}
}
