//go:build !lockkit_explore

package classic_test

import (
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/spinlock/classic"
)

func Example() {
	bakery := classic.NewBakery(3)
	served := 0
	var wg sync.WaitGroup
	for i := range bakery.Parties() {
		mu := bakery.Party(i) // each goroutine is a party of its own
		wg.Go(func() {
			for range 10 {
				mu.Lock()
				served++
				mu.Unlock()
			}
		})
	}
	wg.Wait()
	fmt.Println(served)
	// Output: 30
}

func ExamplePeterson() {
	l := classic.NewPeterson()
	first, second := l.Party(0), l.Party(1)

	first.Lock()
	var wg sync.WaitGroup
	wg.Go(func() {
		second.Lock()
		defer second.Unlock()
		fmt.Println("party 1")
	})
	fmt.Println("party 0")
	first.Unlock()
	wg.Wait()
	// Output:
	// party 0
	// party 1
}
