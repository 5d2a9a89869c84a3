//go:build linux && amd64

package main

import (
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe" // for the futex's address and go:linkname

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/sim"
	"github.com/lockkit/lockkit/internal/workload"
)

//go:linkname doSpin sync.runtime_doSpin
func doSpin()

//go:linkname semacquire sync.runtime_Semacquire
func semacquire(count *uint32)

//go:linkname semrelease sync.runtime_Semrelease
func semrelease(count *uint32, handoff bool, skipframes int)

const pausesPerSpin = 30

var sink uint64

func measure() (h sim.Hardware) {
	word := workload.NewAlone[atomic.Uint64]()
	h.Unit = each(1_000_000, func(n int) { sink = workload.Work(sink, n) })
	h.Access = each(1_000_000, func(n int) {
		for i := 0; i < n && word.Load() == 0; i++ {
		}
	})
	h.Locked = each(100_000, func(n int) {
		for range n {
			word.CompareAndSwap(0, 0)
		}
	})
	h.Pause = each(30_000, func(n int) {
		for range n / pausesPerSpin {
			doSpin()
		}
	})
	h.Clock = each(30_000, func(n int) {
		for range n {
			rt.Now()
		}
	})
	h.Overlap = overlap(word)
	transfer, writeAfterRead := misses(false)
	h.Transfer, h.Migratory = transfer, writeAfterRead < transfer/4
	_, h.Upgrade = misses(true)
	h.Turn, h.Tenure = fight(h.Locked)
	h.Switch = math.Round(goroutineSwitch() - 2*h.Locked) // the model charges for the count
	h.Nap = each(20, func(n int) {
		for range n {
			_ = syscall.Nanosleep(&syscall.Timespec{Nsec: 3000}, nil)
		}
	})
	h.FutexWake, h.WakeDelay = futexWake()
	return h
}

// typical returns the median of what f returns.
func typical(f func() float64) float64 {
	values := make([]float64, 51)
	for i := range values {
		values[i] = f()
	}
	return median(values)
}

func timed(f func()) float64 {
	start := rt.Now()
	f()
	return float64(rt.Now() - start)
}

// each returns the nanoseconds for one of the n things that f does.
func each(n int, f func(n int)) float64 {
	return typical(func() float64 { return timed(func() { f(n) }) / float64(n) })
}

func together(f, g func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	g()
	wg.Wait()
}

// overlap returns what two runs of work gain when the second does not need the first.
func overlap(fence *atomic.Uint64) float64 {
	const units = 100
	var x, y uint64
	run := func(second *uint64) float64 {
		return timed(func() {
			for range 1000 {
				fence.Add(1)
				x = workload.Work(x, units)
				*second = workload.Work(*second, units)
			}
		}) / 1000
	}
	return max(typical(func() float64 { return run(&x) - run(&y) }), 0)
}

// misses has one core write some lines, and the other read them and then write them. If
// shared, the first reads them again in between. They form a random chain, so that no miss
// overlaps another.
func misses(shared bool) (read, write float64) {
	const lines, rounds, apart = 256, 2001, 4 // apart, since lines are prefetched in pairs
	chain, order := make([]pad.Cell[atomic.Int64], lines*apart), rand.Perm(lines)
	turn := workload.NewAlone[atomic.Int64]()
	at := func(step int64, f func()) {
		for turn.Load() != step {
		}
		f()
		turn.Add(1)
	}
	readAll := func() {
		for i, next := 0, int64(0); i < lines; i++ {
			next = chain[next].V.Load()
		}
	}
	writeAll := func() {
		for i, next := 0, int64(0); i < lines; i++ {
			next = chain[next].V.Add(0)
			rt.Now() // ends speculation, or the core would ask for the next line already
		}
	}
	var reads, writes []float64
	together(func() {
		for round := range int64(rounds) {
			at(4*round, func() {
				for i, line := range order {
					chain[line*apart].V.Store(int64(order[(i+1)%lines] * apart))
				}
			})
			at(4*round+2, func() {
				if shared {
					readAll()
				}
			})
		}
	}, func() {
		for round := range int64(rounds) {
			at(4*round+1, func() { reads = append(reads, timed(readAll)/lines) })
			at(4*round+3, func() {
				missing := timed(writeAll)
				writes = append(writes, (missing-timed(writeAll))/lines)
			})
		}
	})
	return median(reads), median(writes)
}

// fight has two cores add to one word. Each sees a gap in the values when the line comes
// back to it. Where a line lives matters, so each try has a new one.
func fight(locked float64) (turn, tenure float64) {
	const adds = 200_000
	var turns, tenures []float64
	for range 51 {
		word := workload.NewAlone[atomic.Int64]()
		var arrived, changes, elapsed atomic.Int64
		add := func() {
			for arrived.Add(1); arrived.Load() < 2; {
			}
			start, gaps := rt.Now(), int64(0)
			for last := int64(0); last < adds; {
				n := word.Add(1)
				if n != last+1 {
					gaps++
				}
				last = n
			}
			elapsed.Store(int64(rt.Now() - start))
			changes.Add(gaps)
		}
		together(add, add)
		n := float64(changes.Load())
		turns, tenures = append(turns, float64(elapsed.Load())/n), append(tenures, adds/n*locked)
	}
	return median(turns), median(tenures)
}

// goroutineSwitch has two goroutines on one processor wake each other through semaphores.
func goroutineSwitch() float64 {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	return each(10_000, func(n int) {
		var ping, pong uint32
		together(func() {
			for range n / 2 {
				semacquire(&ping)
				semrelease(&pong, false, 0)
			}
		}, func() {
			for range n / 2 {
				semrelease(&ping, false, 0)
				semacquire(&pong)
			}
		})
	})
}

// futexWake wakes a thread that has slept for about as long as one does beside a busy lock.
func futexWake() (call, delay float64) {
	const rounds, asleepFor, wait, wake = 2001, 50 * time.Microsecond, 128, 129
	word, wokeAt := workload.NewAlone[atomic.Uint32](), workload.NewAlone[atomic.Int64]()
	var calls, delays []float64
	// A raw call keeps its processor, so the runtime adds nothing to the time.
	futex := func(op, value uintptr) {
		_, _, _ = syscall.RawSyscall6(syscall.SYS_FUTEX, uintptr(unsafe.Pointer(word)), op, value, 0, 0, 0)
	}
	together(func() {
		for round := range uint32(rounds) {
			for word.Load() == round {
				futex(wait, uintptr(round))
			}
			wokeAt.Store(int64(rt.Now()))
		}
	}, func() {
		for range rounds {
			for until := rt.Now() + asleepFor; rt.Now() < until; {
			}
			wokeAt.Store(0)
			word.Add(1)
			start := rt.Now()
			futex(wake, 1)
			calls = append(calls, float64(rt.Now()-start))
			for wokeAt.Load() == 0 {
			}
			delays = append(delays, float64(wokeAt.Load()-int64(start)))
		}
	})
	return median(calls), median(delays)
}
