//go:build !lockkit_explore

package rwlock_test

import (
	"context"
	"fmt"
	"time"

	"github.com/lockkit/lockkit/rwlock"
)

func ExampleFair() {
	var mu rwlock.Fair
	mu.RLock()

	// A writer waits for the reader, but not for ever.
	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(mu.LockContext(ctx))

	mu.RUnlock()
	fmt.Println(mu.TryLock())
	// Output:
	// context deadline exceeded
	// true
}

func ExampleStriped() {
	var mu rwlock.Striped
	routes := map[string]string{}

	mu.Lock()
	routes["/"] = "home"
	mu.Unlock()

	mu.RLock()
	fmt.Println(routes["/"])
	mu.RUnlock()
	// Output: home
}
