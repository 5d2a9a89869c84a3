package locktest

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/barrier"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// BenchmarkMutex puts a lock through the workloads of "lockkit bench", beside
// sync.Mutex. build must return a new unlocked lock at each call.
//
//	func BenchmarkMyLock(b *testing.B) {
//		locktest.BenchmarkMutex(b, func() *MyLock { return new(MyLock) })
//	}
//
// The sub-benchmarks have names like workload=lru/goroutines=8/lock=mypkg.MyLock, so
// "benchstat -col /lock" compares the two. An iteration is a round of 30 ms, and
// the figures are medians over the iterations. Both locks are called through an
// interface. If the lock lets an update get lost, the benchmark fails.
//
// Some workloads change GOMAXPROCS while they run.
func BenchmarkMutex[L sync.Locker](b *testing.B, build func() L, opts ...BenchOption) {
	b.Helper()
	on := func(build func() sync.Locker) setUp {
		return func(c workload.Cell) (*trial.Trial, error) {
			return workload.LockerTrial(c, func() (sync.Locker, error) { return build(), nil })
		}
	}
	compare(b, workload.Mutex(usableCores()), opts, on(func() sync.Locker { return workload.NewAlone[sync.Mutex]() }),
		benchName(build()), on(func() sync.Locker { return build() }))
}

// BenchmarkRWMutex is [BenchmarkMutex] for a reader-writer lock, beside sync.RWMutex.
func BenchmarkRWMutex[L interface {
	sync.Locker
	RLock()
	RUnlock()
}](b *testing.B, build func() L, opts ...BenchOption) {
	b.Helper()
	compare(b, workload.RW(), opts,
		func(c workload.Cell) (*trial.Trial, error) {
			return workload.RWLockerTrial(c, workload.NewAlone[sync.RWMutex]()), nil
		},
		benchName(build()), func(c workload.Cell) (*trial.Trial, error) { return workload.RWLockerTrial(c, build()), nil })
}

// BenchmarkBarrier is [BenchmarkMutex] for a barrier, beside one made of a sync.Cond.
// build is as for [Barrier], and its action is always nil.
func BenchmarkBarrier[B barrier.Barrier](b *testing.B, build func(parties int, action func()) B, opts ...BenchOption) {
	b.Helper()
	compare(b, workload.Barrier(usableCores()), opts,
		func(c workload.Cell) (*trial.Trial, error) {
			return workload.BarrierTrial(c, workload.NewCondBarrier(c.N)), nil
		},
		benchName(build(2, nil)), func(c workload.Cell) (*trial.Trial, error) { return workload.BarrierTrial(c, build(c.N, nil)), nil })
}

// A BenchOption says what a benchmark measures.
type BenchOption func(*benchChoice)

type benchChoice struct {
	workloads  []string
	goroutines []int
}

// Workloads runs only the named workloads, as "lockkit bench -workloads" does. A
// name may also be a group, such as "burst", or a shape, such as "grid-120-900":
// 120 units of work inside the lock and 900 outside, each of about a nanosecond.
// A bad name fails the benchmark with a list of the valid ones.
func Workloads(names ...string) BenchOption {
	return func(c *benchChoice) { c.workloads = append(c.workloads, names...) }
}

// Goroutines runs the workloads with these numbers of goroutines, from 1 to
// 10,000, in place of their own.
func Goroutines(counts ...int) BenchOption {
	return func(c *benchChoice) { c.goroutines = append(c.goroutines, counts...) }
}

type setUp = func(workload.Cell) (*trial.Trial, error)

// compare runs std first in each cell, which makes it benchstat's baseline.
func compare(b *testing.B, k workload.Kind, opts []BenchOption, std setUp, name string, theirs setUp) {
	b.Helper()
	var choice benchChoice
	for _, opt := range opts {
		opt(&choice)
	}
	if err := workload.CheckGoroutines(choice.goroutines); err != nil {
		b.Fatalf("locktest.Goroutines: %v", err)
	}
	cells, err := k.Select(choice.workloads, choice.goroutines)
	if err != nil {
		b.Fatalf("locktest.Workloads: %v", err)
	}
	for _, c := range cells {
		for _, lock := range []workload.Contender{{Name: "sync", New: std}, {Name: name, New: theirs}} {
			b.Run(workload.BenchmarkName(c, lock), func(b *testing.B) {
				medians, err := lock.Benchmark(b.Context(), c, b.Loop)
				if err != nil {
					b.Fatal(err)
				}
				for unit, value := range medians {
					b.ReportMetric(value, unit)
				}
			})
		}
	}
}

// benchName returns the name of l's type. It leaves out type arguments, whose
// slashes would split a benchmark's name.
func benchName[L any](l L) string {
	name, _, _ := strings.Cut(strings.TrimLeft(fmt.Sprintf("%T", l), "*"), "[")
	return name
}

func usableCores() int { return min(runtime.GOMAXPROCS(0), runtime.NumCPU()) }
