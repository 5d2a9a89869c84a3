//go:build !lockkit_explore

package nonblocking_test

import (
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/nonblocking"
)

func ExampleStack() {
	var s nonblocking.Stack[string]
	s.Push("older")
	s.Push("newer")
	fmt.Println(s.Pop())
	// Output: newer true
}

func ExampleQueue() {
	var q nonblocking.Queue[string]
	q.Enqueue("older")
	q.Enqueue("newer")
	fmt.Println(q.Dequeue())
	// Output: older true
}

func ExampleLog() {
	events := nonblocking.NewLog[string](2)
	r := events.Reader()
	events.Append(0, "opened")
	events.Append(1, "written")
	fmt.Println(r.Next())
	events.Append(0, "closed")
	fmt.Println(r.Next())
	// Output:
	// [opened written]
	// [closed]
}

func ExampleUniversal() {
	const workers = 4
	hits := nonblocking.NewUniversal(workers+1,
		func() map[string]int { return map[string]int{} },
		func(counts map[string]int, page string) int {
			counts[page]++
			return counts[page]
		})

	var wg sync.WaitGroup
	for party := range workers {
		wg.Go(func() {
			defer hits.Leave(party)
			hits.Apply(party, "/index")
		})
	}
	wg.Wait()
	fmt.Println(hits.Apply(workers, "/index"))
	// Output: 5
}

func ExampleConsensus() {
	var leader nonblocking.Consensus[string]
	fmt.Println(leader.Decide("east"), leader.Decide("west"))
	// Output: east east
}

func ExampleWriteAndFArray() {
	// The operator need not be commutative: elements combine in index order.
	line := nonblocking.NewWriteAndFArray(3, "", func(a, b string) string { return a + b })
	fmt.Println(line.WriteAndF(2, "kit"))
	fmt.Println(line.WriteAndF(0, "lock"))
	// Output:
	// kit
	// lockkit
}

func ExampleFArray() {
	fastest := nonblocking.NewFArray(8, math.Inf(1), math.Min)
	fastest.Write(3, 0.25)
	fastest.Write(5, 0.5)
	fmt.Println(fastest.Read())
	fastest.Write(3, 0.75) // unlike a running minimum, it can go up again
	fmt.Println(fastest.Read())
	// Output:
	// 0.25
	// 0.5
}

func ExampleSnapshot() {
	phases := nonblocking.NewSnapshot[int](3)
	phases.Update(1, 7)
	fmt.Println(phases.Scan())
	// Output: [0 7 0]
}

func ExampleHazards() {
	type table struct{ name string }
	const reader, writer = 0, 1
	hazards := nonblocking.NewHazards(2, 1, func(_ int, t *table) { fmt.Println("unmapping", t.name) })
	var current atomic.Pointer[table]
	current.Store(&table{"v1"})

	t := hazards.Protect(reader, 0, &current)
	hazards.Retire(writer, current.Swap(&table{"v2"}))
	hazards.Scan(writer)
	fmt.Println("still reading", t.name)

	hazards.Clear(reader, 0)
	hazards.Scan(writer)
	// Output:
	// still reading v1
	// unmapping v1
}

func ExampleCounter() {
	var requests nonblocking.Counter
	var wg sync.WaitGroup
	for range 100 {
		wg.Go(func() { requests.Add(1) })
	}
	wg.Wait()
	fmt.Println(requests.Load())
	// Output: 100
}
