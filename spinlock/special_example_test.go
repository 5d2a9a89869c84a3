//go:build !lockkit_explore

package spinlock_test

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/lockkit/lockkit/spinlock"
)

func ExampleNested() {
	var lock spinlock.Nested
	balance := 0
	deposit := func(owner spinlock.Owner, amount int) {
		lock.Lock(owner)
		defer lock.Unlock(owner)
		balance += amount
	}

	// Holding the lock around both deposits makes them one step.
	owner := spinlock.NewOwner()
	lock.Lock(owner)
	deposit(owner, 10)
	deposit(owner, 20)
	fmt.Println(balance)
	lock.Unlock(owner)
	// Output: 30
}

func ExampleLazy() {
	serverIsUp := false
	connection := spinlock.NewLazy(func(context.Context) (string, error) {
		if !serverIsUp {
			return "", errors.New("refused")
		}
		return "connected", nil
	})

	_, err := connection.Get(context.Background())
	fmt.Println(err)
	serverIsUp = true
	fmt.Println(connection.Get(context.Background()))
	// Output:
	// refused
	// connected <nil>
}

func ExampleBiased() {
	var lock spinlock.Biased
	var wg sync.WaitGroup
	handled := 0

	wg.Go(func() { // the one busy goroutine
		fast := lock.Preferred()
		for range 1000 {
			fast.Lock()
			handled++
			fast.Unlock()
		}
	})
	wg.Go(func() { // any other, now and then
		lock.Lock()
		handled++
		lock.Unlock()
	})
	wg.Wait()
	fmt.Println(handled)
	// Output: 1001
}
