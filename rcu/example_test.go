//go:build !lockkit_explore

package rcu_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"github.com/lockkit/lockkit/rcu"
)

func ExampleValue() {
	var hosts rcu.Value[[]string]
	hosts.Store([]string{"a"})
	before := hosts.Load()
	hosts.Update(func(old []string) []string { return append(slices.Clone(old), "b") })
	fmt.Println(before, hosts.Load())
	// Output: [a] [a b]
}

func ExampleDomain() {
	ctx := context.Background()
	var readers rcu.Domain
	var file rcu.Value[string]
	file.Store("monday.log")

	section := readers.Enter()
	inUse := file.Load()

	old := file.Swap("tuesday.log")
	if err := readers.Defer(ctx, func() { fmt.Println("closing", old) }); err != nil {
		log.Fatal(err)
	}

	fmt.Println("still reading", inUse)
	section.Exit()
	if err := readers.Flush(ctx); err != nil {
		log.Fatal(err)
	}
	// Output:
	// still reading monday.log
	// closing monday.log
}
