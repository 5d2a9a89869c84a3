package guard_test

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/lockkit/lockkit/guard"
)

func ExampleCond_WaitContext() {
	var mu sync.Mutex
	var jobs []string
	nonEmpty := guard.NewCond(&mu)

	take := func(ctx context.Context) (string, error) {
		mu.Lock()
		defer mu.Unlock()
		for len(jobs) == 0 {
			if err := nonEmpty.WaitContext(ctx); err != nil {
				return "nothing", err
			}
		}
		job := jobs[0]
		jobs = jobs[1:]
		return job, nil
	}

	go func() {
		mu.Lock()
		defer mu.Unlock()
		jobs = append(jobs, "resize")
		nonEmpty.Signal()
	}()
	fmt.Println(take(context.Background()))

	ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
	defer cancel()
	fmt.Println(take(ctx))
	// Output:
	// resize <nil>
	// nothing context deadline exceeded
}

func ExampleValue() {
	var acks guard.Value[int]
	for range 2 {
		go acks.Do(func(n *int) { *n++ })
	}
	err := acks.When(context.Background(),
		func(n *int) bool { return *n >= 2 },
		func(n *int) { fmt.Println("a quorum of", *n) })
	fmt.Println(err)
	// Output:
	// a quorum of 2
	// <nil>
}

func ExampleRWValue() {
	type cluster struct{ leader string }
	var state guard.RWValue[cluster]
	go state.Do(func(c *cluster) { c.leader = "node-2" })

	err := state.ReadWhen(context.Background(),
		func(c *cluster) bool { return c.leader != "" },
		func(c *cluster) { fmt.Println("elected", c.leader) })
	state.Read(func(c *cluster) { fmt.Println("still", c.leader, err) })
	// Output:
	// elected node-2
	// still node-2 <nil>
}

func ExampleKeys() {
	var files guard.Keys[string]
	files.Lock("a.txt")
	defer files.Unlock("a.txt")

	for _, name := range []string{"a.txt", "b.txt"} {
		if files.TryLock(name) {
			fmt.Println(name, "was free")
			files.Unlock(name)
		}
	}
	// Output: b.txt was free
}

func ExampleLockAll() {
	type account struct {
		sync.Mutex
		balance int
	}
	transfer := func(from, to *account, amount int) {
		defer guard.LockAll(from, to)()
		from.balance -= amount
		to.balance += amount
	}

	a, b := &account{balance: 100}, &account{balance: 100}
	var wg sync.WaitGroup
	wg.Go(func() { transfer(a, b, 30) })
	wg.Go(func() { transfer(b, a, 10) })
	wg.Go(func() { transfer(a, a, 50) })
	wg.Wait()
	fmt.Println(a.balance, b.balance)
	// Output: 80 120
}
