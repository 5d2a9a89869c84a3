//go:build !lockkit_explore

package spinlock_test

import (
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/spinlock"
)

// Backoff suits short sections where throughput matters more than fairness.
func ExampleBackoff() {
	var (
		mu     spinlock.Backoff
		counts = map[bool]int{}
		wg     sync.WaitGroup
	)
	for i := range 100 {
		wg.Go(func() {
			mu.Lock()
			defer mu.Unlock()
			counts[i%4 == 0]++
		})
	}
	wg.Wait()
	fmt.Println(counts)
	// Output: map[false:75 true:25]
}

func ExampleTicket_TryLock() {
	var refresh spinlock.Ticket
	fmt.Println(refresh.TryLock())
	fmt.Println(refresh.TryLock())
	refresh.Unlock()
	// Output:
	// true
	// false
}
