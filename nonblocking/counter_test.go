//go:build !lockkit_explore

package nonblocking

import (
	"fmt"
	"math"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestCounterWhileProcsChange(t *testing.T) {
	const workers, adds = 8, 5000
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var c Counter
	c.Add(math.MaxInt64)
	c.addToStripe(math.MaxInt64) // as after a collision
	c.Add(2)
	var all sync.WaitGroup
	for worker := range workers {
		all.Go(func() {
			for i, last := 0, int64(0); i < adds; i++ {
				if c.Add(3); i%1000 == 0 {
					runtime.GOMAXPROCS(1 + (worker+i/1000)%6)
				}
				now := c.Load()
				if now < last+3 {
					t.Errorf("from %d, an add of 3 leads to %d", last, now)
					return
				}
				last = now
			}
		})
	}
	if all.Wait(); c.Load() != 3*workers*adds {
		t.Errorf("the sum is %d, want %d", c.Load(), 3*workers*adds)
	}
}

func TestCounterAloneStaysOneWord(t *testing.T) {
	var c Counter
	for delta := range int64(100) {
		c.Add(delta - 50)
	}
	if c.Load() != -50 || c.stripes.Load() != nil {
		t.Errorf("the sum is %d, and the stripes are %v", c.Load(), c.stripes.Load())
	}
}

func BenchmarkCounter(b *testing.B) {
	for _, goroutines := range []int{1, 2, 8} {
		run := func(impl string, build func() (loop func(n int))) {
			b.Run(fmt.Sprintf("goroutines=%d/impl=%s", goroutines, impl), func(b *testing.B) {
				var all sync.WaitGroup
				loop := build()
				for range goroutines {
					all.Go(func() { loop(b.N / goroutines) })
				}
				all.Wait()
			})
		}
		run("atomic", func() func(int) {
			c := new(atomic.Int64)
			return func(n int) { addToAtomic(c, n) }
		})
		run("lockkit", func() func(int) {
			c := new(Counter)
			return func(n int) { addToCounter(c, n) }
		})
	}
}

//go:noinline
func addToAtomic(c *atomic.Int64, n int) {
	for range n {
		c.Add(1)
	}
}

//go:noinline
func addToCounter(c *Counter, n int) {
	for range n {
		c.Add(1)
	}
}
