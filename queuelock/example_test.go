//go:build !lockkit_explore

package queuelock_test

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lockkit/lockkit/queuelock"
)

func ExampleMCS() {
	var (
		mu   queuelock.MCS
		jobs int
		wg   sync.WaitGroup
	)
	for range 100 {
		wg.Go(func() {
			mu.Lock() // granted in arrival order
			defer mu.Unlock()
			jobs++
		})
	}
	wg.Wait()
	fmt.Println(jobs)
	// Output: 100
}

func ExampleMCS_Acquire() {
	var (
		mu   queuelock.MCS
		node queuelock.Node // one for each goroutine, reused from one acquisition to the next
	)
	for i := range 2 {
		mu.Acquire(&node)
		fmt.Println("section", i)
		mu.Release(&node)
	}
	// Output:
	// section 0
	// section 1
}

// A waiter that gives up leaves the queue, and those behind it move up.
func ExampleCLH_LockContext() {
	var mu queuelock.CLH
	mu.Lock()
	defer mu.Unlock()

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(mu.LockContext(ctx))
	// Output: context deadline exceeded
}
