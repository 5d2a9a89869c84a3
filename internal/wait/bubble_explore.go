//go:build explore

package wait

import "context"

// InBubble is false: simulated goroutines know no synctest bubbles.
func InBubble() bool { return false }

// Furnish does nothing, since a simulated sleep allocates nothing.
func (b *Bell) Furnish() {}

// WaitDurably is [Cond.Wait].
func (c *Cond) WaitDurably(ctx context.Context, ready func() bool) bool { return c.Wait(ctx, ready) }
