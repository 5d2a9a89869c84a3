//go:build !lockkit_explore

package queuelock_test

import (
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/queuelock"
)

func ExampleCombiner() {
	var (
		combiner queuelock.Combiner
		hits     = map[string]int{}
		wg       sync.WaitGroup
	)
	for _, page := range []string{"home", "help", "home"} {
		wg.Go(func() {
			count := func() { hits[page]++ } // made once, so the loop does not allocate
			for range 100 {
				combiner.Do(count)
			}
		})
	}
	wg.Wait()
	fmt.Println(hits)
	// Output: map[help:100 home:200]
}
