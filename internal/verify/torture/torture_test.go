//go:build !lockkit_explore

package torture

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"time"
)

var (
	duration = flag.Duration("torture.duration", 200*time.Millisecond, "how long to go on; every subject gets at least one bout")
	seed     = flag.Uint64("torture.seed", 1, "picks the bouts and their operations, though not the schedule")
	patience = flag.Duration("torture.patience", time.Minute, "how long a bout may take before it counts as hung")
)

// A subject is one thing to torture.
type subject struct {
	name  string
	build func() exercise
}

// An exercise runs a bout on one instance of a subject, and checks it afterwards.
type exercise func(*bout)

func TestTorture(t *testing.T) {
	subjects := slices.Concat(lockSubjects(), specialLockSubjects(), barrierSubjects(), eventSubjects(), readMostlySubjects())
	instances := make([]exercise, len(subjects))
	random := rand.New(rand.NewPCG(*seed, 0))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	defer runtime.SetMutexProfileFraction(runtime.SetMutexProfileFraction(-1))

	var bouts, operations int64
	start := time.Now()
	for pass := 0; !t.Failed() && (pass == 0 || time.Since(start) < *duration); pass++ {
		// Subjects go in twos and threes, since they share pools and processors.
		for group := range slices.Chunk(random.Perm(len(subjects)), 1+random.IntN(3)) {
			if t.Failed() || pass > 0 && time.Since(start) >= *duration {
				break
			}
			var (
				names []string
				wg    sync.WaitGroup
			)
			for _, i := range group {
				// Old instances have a history; new ones have yet to grow.
				if instances[i] == nil || random.IntN(4) == 0 {
					instances[i] = subjects[i].build()
				}
				b := newBout(t, subjects[i].name, random, pass)
				names = append(names, b.name)
				bouts, operations = bouts+1, operations+int64(b.workers*b.steps)
				wg.Go(func() { instances[i](b) })
			}
			disturbUntilDone(t, &wg, names, random.Uint64())
		}
	}
	t.Logf("%d bouts of %d subjects, with up to %d operations, in %v; seed %d", bouts, len(subjects), operations, time.Since(start), *seed)
}

// disturbUntilDone changes the runtime under the bouts, and is their watchdog.
func disturbUntilDone(t *testing.T, bouts *sync.WaitGroup, names []string, seed uint64) {
	done := make(chan struct{})
	go func() {
		bouts.Wait()
		close(done)
	}()
	random := rand.New(rand.NewPCG(seed, 0))
	for start := time.Now(); ; {
		switch random.IntN(8) {
		case 0, 1:
			runtime.GC()
		case 2:
			runtime.SetMutexProfileFraction(random.IntN(2) * 100) // changes how waiters sleep
		case 3:
			runtime.GOMAXPROCS(1 + random.IntN(4*runtime.NumCPU()))
		case 4, 5:
			runtime.GOMAXPROCS(runtime.NumCPU())
		}
		select {
		case <-done:
			return
		case <-time.After(time.Duration(random.IntN(4000)) * time.Microsecond):
		}
		if time.Since(start) > *patience {
			debug.SetTraceback("all")
			panic(fmt.Sprintf("%s: one of %q has hung for %v", t.Name(), names, *patience))
		}
	}
}

// A bout is so many workers that each take so many steps.
type bout struct {
	t              *testing.T
	name           string
	seed           uint64
	workers, steps int
	stride         int // steps between two points of rest
	pauseOneIn     int
}

// newBout keeps the first pass short, as it runs whatever the duration. Later
// bouts grow long enough for the adaptive locks to switch.
func newBout(t *testing.T, name string, random *rand.Rand, pass int) *bout {
	workers := []int{2, 2, 3, 4, 8, 32, 200}[random.IntN(7)]
	operations := 400 << random.IntN(min(pass, 8)+1)
	b := &bout{t: t, name: name, seed: random.Uint64(), workers: workers, steps: operations / workers}
	b.stride, b.pauseOneIn = b.steps, 4<<random.IntN(10)
	if random.IntN(2) == 0 { // short scuffles, in which most operations are the last
		b.steps = b.steps/8 + 1
		b.stride, b.pauseOneIn = 1+random.IntN(2), 1+random.IntN(2)
	}
	return b
}

func (b *bout) check(ok bool, format string, args ...any) {
	if !ok {
		b.t.Errorf("%s with %d workers: %s", b.name, b.workers, fmt.Sprintf(format, args...))
	}
}

// run has each worker call step until it has taken its steps or gets false.
func (b *bout) run(step func(*worker) bool) {
	workers := make([]*worker, b.workers)
	for id := range workers {
		workers[id] = &worker{bout: b, Rand: rand.New(rand.NewPCG(b.seed, uint64(id))), id: id}
	}
	for left := b.steps; left > 0; left -= b.stride {
		var wg sync.WaitGroup
		for _, w := range workers {
			wg.Go(func() {
				for n := min(left, b.stride); n > 0 && !w.retired; n-- {
					w.retired = !step(w)
					w.pause()
				}
			})
		}
		wg.Wait()
	}
}

type worker struct {
	*bout
	*rand.Rand
	id      int
	retired bool
}

// pause mostly returns at once, and otherwise computes, yields or sleeps.
func (w *worker) pause() {
	if w.IntN(w.pauseOneIn) != 0 {
		return
	}
	switch kind := w.IntN(200); {
	case kind == 0:
		time.Sleep(100 * time.Microsecond)
	case kind < 100:
		runtime.Gosched()
	default:
		for range 20 * kind {
			w.Uint64()
		}
	}
}

// withContext calls f with a context that is done already, soon, or not at all.
func (w *worker) withContext(f func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	switch w.IntN(8) {
	case 0:
		cancel()
	case 1, 2:
		yields := w.IntN(8)
		go func() {
			for range yields {
				runtime.Gosched()
			}
			cancel()
		}()
	case 3, 4:
		var stop context.CancelFunc
		ctx, stop = context.WithTimeout(ctx, time.Duration(w.IntN(200))*time.Microsecond)
		defer stop()
	}
	f(ctx)
}
