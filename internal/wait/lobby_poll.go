package wait

import "context"

// Poll is [Lobby.Acquire] for a lock with no way of spinning of its own: it
// repeats try, a single attempt to take the lock, for a [Brief] time.
func (l *Lobby) Poll(ctx context.Context, try, free func() bool) error {
	return l.Acquire(ctx, func() bool {
		for spinner := SpinFor(Brief); !try(); {
			if !spinner.Spin(Poll) {
				return false
			}
		}
		return true
	}, free)
}
