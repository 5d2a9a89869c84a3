//go:build !lockkit_explore

package barrier_test

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/barrier"
)

func ExampleCentral_Await() {
	parts := make([]int, 3)
	b := barrier.NewCentral(len(parts), barrier.WithAction(func() { fmt.Println(parts) }))
	var wg sync.WaitGroup
	for i := range parts {
		wg.Go(func() {
			for range 2 {
				parts[i] += i + 1
				if b.Await() != nil {
					return
				}
			}
		})
	}
	wg.Wait()
	// Output:
	// [1 2 3]
	// [2 4 6]
}

// A party that fails breaks the barrier, so that the others do not wait for it.
func ExampleBarrier() {
	var b barrier.Barrier = barrier.NewStaticTree(2)
	go b.Break(errors.New("disk full"))
	fmt.Println(b.Wait(0))
	// Output: lockkit: barrier is broken: disk full
}

func ExampleFuzzy() {
	b := barrier.NewCentral(2)
	shared, sums := make([]int, 2), make([]int, 2)
	var wg sync.WaitGroup
	for party := range 2 {
		wg.Go(func() {
			shared[party] = party + 1 // what the other party needs
			arrival := b.Arrive(party)
			sums[party] = 10 * shared[party] // what it does not
			if b.Depart(arrival) == nil {
				sums[party] += shared[1-party]
			}
		})
	}
	wg.Wait()
	fmt.Println(sums)
	// Output: [12 21]
}

func ExamplePhaser() {
	var p barrier.Phaser
	producer, consumer := p.Join(barrier.SignalOnly), p.Join(barrier.WaitOnly)
	squares := make([]int, 3)
	go func() {
		defer producer.Leave()
		for i := range squares {
			squares[i] = (i + 1) * (i + 1)
			producer.Arrive()
		}
	}()
	for i := 0; consumer.Wait() == nil; i++ {
		fmt.Println(squares[i])
	}
	// Output:
	// 1
	// 4
	// 9
}

func ExampleFlag() {
	var loaded barrier.Flag
	var config string
	go func() {
		config = "ready"
		loaded.Set()
	}()
	loaded.Wait()
	fmt.Println(config)
	// Output: ready
}

func ExampleEureka() {
	var root barrier.Eureka[int]
	ctx, cancel := root.Context(context.Background())
	defer cancel()
	var wg sync.WaitGroup
	for first := range 4 {
		wg.Go(func() {
			for n := first; n < 10_000 && ctx.Err() == nil; n += 4 {
				if n*n == 1522756 {
					root.Announce(n)
				}
			}
		})
	}
	wg.Wait()
	fmt.Println(root.Result())
	// Output: 1234 true
}
