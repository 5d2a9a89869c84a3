//go:build !lockkit_explore

package queuelock

import (
	"fmt"
	"sync"
	"testing"
)

func BenchmarkCombiner(b *testing.B) {
	var c Combiner
	var mu sync.Mutex
	locked := func(section func()) {
		mu.Lock()
		defer mu.Unlock()
		section()
	}
	for _, goroutines := range []int{1, 2, 8, 256} {
		b.Run(fmt.Sprintf("goroutines=%d/lock=sync", goroutines), func(b *testing.B) { countDown(b.N, goroutines, locked) })
		b.Run(fmt.Sprintf("goroutines=%d/lock=combiner", goroutines), func(b *testing.B) { countDown(b.N, goroutines, c.Do) })
	}
}

func countDown(left, goroutines int, do func(func())) {
	var wg sync.WaitGroup
	for range goroutines {
		wg.Go(func() {
			more := true
			step := func() { left--; more = left > 0 }
			for more {
				do(step)
			}
		})
	}
	wg.Wait()
}
