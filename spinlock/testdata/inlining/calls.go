// Package inlining makes the calls that TestSpecialFastPathsInline expects to be inlined.
package inlining

import (
	"context"

	"github.com/lockkit/lockkit/spinlock"
)

func Calls(ctx context.Context, lazy *spinlock.Lazy[string], p *spinlock.Preferred) (string, error) {
	p.Lock()
	p.Unlock()
	return lazy.Get(ctx)
}
