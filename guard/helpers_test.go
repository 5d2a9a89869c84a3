package guard

import (
	"context"
	"sync"
)

// together runs f(0) to f(n-1) at once, and waits for them.
func together(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func atLeast(n int) func(*int) bool { return func(v *int) bool { return *v >= n } }

func increment(v *int) { *v++ }

func ignore(*int) {}

// oneKey is a key as a mutex.
type oneKey struct{ keys Keys[string] }

func (k *oneKey) Lock()                                 { k.keys.Lock("key") }
func (k *oneKey) Unlock()                               { k.keys.Unlock("key") }
func (k *oneKey) TryLock() bool                         { return k.keys.TryLock("key") }
func (k *oneKey) LockContext(ctx context.Context) error { return k.keys.LockContext(ctx, "key") }
