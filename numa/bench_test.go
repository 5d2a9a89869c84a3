//go:build !lockkit_explore

package numa_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/numa"
	"github.com/lockkit/lockkit/queuelock"
)

// BenchmarkOneNode sets Cohort beside its local lock, of whose throughput it is to
// keep 0.7 or more.
func BenchmarkOneNode(b *testing.B) {
	locks := []struct {
		name  string
		build func() sync.Locker
	}{
		{"sync", func() sync.Locker { return new(sync.Mutex) }},
		{"mcs", func() sync.Locker { return new(queuelock.MCS) }},
		{"cohort", func() sync.Locker { return new(numa.Cohort) }},
		{"hbo", func() sync.Locker { return new(numa.HBO) }},
		{"rh", func() sync.Locker { return new(numa.RH) }},
	}
	if nodes := len(numa.Host().Nodes); nodes > 1 {
		b.Skipf("this machine has %d nodes", nodes)
	}
	for _, goroutines := range []int{1, 2, 8, 256} {
		for _, lock := range locks {
			b.Run(fmt.Sprintf("goroutines=%d/lock=%s", goroutines, lock.name), func(b *testing.B) {
				contend(b, lock.build(), goroutines)
			})
		}
	}
}

func contend(b *testing.B, l sync.Locker, goroutines int) {
	var wg sync.WaitGroup
	left := b.N
	for range goroutines {
		wg.Go(func() {
			for more := true; more; {
				l.Lock()
				left--
				more = left > 0
				l.Unlock()
			}
		})
	}
	wg.Wait()
}

// BenchmarkNodeHint is the cost of a look-up where there are several nodes.
func BenchmarkNodeHint(b *testing.B) {
	p, err := numa.Topology{Nodes: []numa.Node{{ID: 0, CPUs: []int{0}}, {ID: 1, CPUs: []int{1}}}}.Placement()
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		p.Node()
	}
}
