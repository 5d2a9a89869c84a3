package locktest

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/race"
)

// A probe is one check being run on a new lock. The check has goroutines of its
// own, so that the test's is free to report a hang.
type probe struct {
	*lockSuite
	subject
	t       *testing.T
	verdict chan string            // the first failure, or "" once the check has passed
	stage   atomic.Pointer[string] // what a hang would mean
	over    atomic.Bool            // the verdict is in: loops should end
}

func runProbe(t *testing.T, s *lockSuite, check func(*probe)) {
	p := &probe{lockSuite: s, subject: s.wrap(s.build()), t: t, verdict: make(chan string, 1)}
	defer p.over.Store(true)
	defer restoreProcs(runtime.GOMAXPROCS(0))
	// A goroutine that starts a collection blocks, and would pass for a waiter.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))

	p.expect("the check to end")
	go p.guard(func() {
		check(p)
		p.conclude("")
	})
	select {
	case failure := <-p.verdict:
		if failure != "" {
			t.Fatal(failure)
		}
	case <-time.After(s.timeout):
		t.Fatalf("hung: waited %v for %s\n\n%.8000s", s.timeout, *p.stage.Load(), allStacks())
	}
}

// restoreProcs also hands GOMAXPROCS back to the runtime, if it was at the default.
func restoreProcs(procs int) {
	runtime.SetDefaultGOMAXPROCS()
	if runtime.GOMAXPROCS(0) != procs {
		runtime.GOMAXPROCS(procs)
	}
}

func (p *probe) conclude(verdict string) {
	select {
	case p.verdict <- verdict:
	default:
	}
}

// failf fails the check and ends the calling goroutine, which can be any.
func (p *probe) failf(format string, args ...any) {
	p.conclude(fmt.Sprintf(format, args...))
	runtime.Goexit()
}

// guard runs f, and fails the check if it panics.
func (p *probe) guard(f func()) {
	defer func() {
		if r := recover(); r != nil {
			p.conclude(fmt.Sprintf("panic: %v\n\n%s", r, debug.Stack()))
		}
	}()
	f()
}

// expect says what the check is about to wait for.
func (p *probe) expect(format string, args ...any) { p.stage.Store(new(fmt.Sprintf(format, args...))) }

// yield is one turn of a loop that waits for other goroutines.
func (p *probe) yield() {
	if p.over.Load() {
		runtime.Goexit()
	}
	runtime.Gosched()
}

// repeats scales a count of repetitions to the lock and the kind of run.
func (p *probe) repeats(full int) int {
	switch {
	case p.slow:
		return min(full, 24)
	case testing.Short() || race.Enabled:
		return max(full/4, 1)
	}
	return full
}

// together runs f(0) to f(n-1) at once, and waits for them.
func (p *probe) together(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { p.guard(func() { f(i) }) })
	}
	wg.Wait()
}

// A task is a goroutine whose state the check can see.
type task struct {
	id   atomic.Uint64
	done atomic.Bool
	end  chan struct{}
}

func (p *probe) start(f func()) *task {
	t := &task{end: make(chan struct{})}
	go p.guard(func() {
		t.id.Store(uint64(currentGoroutine()))
		f()
		t.done.Store(true)
		close(t.end)
	})
	return t
}

func (p *probe) join(tasks ...*task) {
	for _, t := range tasks {
		<-t.end
	}
}

// settle waits until each task is asleep or done.
func (p *probe) settle(tasks ...*task) {
	p.expect("waiters to sleep (if they never do, pass locktest.BusyWaits)")
	for attempt := 0; !p.busyWaits || attempt < 4; attempt++ {
		// Each look stops the world, which holds up those that it looks for.
		for range 8 << min(attempt, 10) {
			p.yield()
			if p.busyWaits {
				break
			}
		}
		if settled(tasks) {
			break
		}
	}
	p.expect("the check to end")
}

func settled(tasks []*task) bool {
	all := goroutines()
	for _, t := range tasks {
		if !t.done.Load() && !all[goroutineID(t.id.Load())].asleep() {
			return false
		}
	}
	return true
}

// enqueue starts f, which must block on the lock, and waits until it has.
func (p *probe) enqueue(f func()) *task {
	t := p.start(f)
	if p.settle(t); t.done.Load() {
		p.failf("a waiter returned while the lock was held against it")
	}
	return t
}

// mustBeFree checks that the lock can be had in each way, and is then held.
func (p *probe) mustBeFree(when string) {
	p.expect("a free lock %s", when)
	for holder, waiter := range p.conflicts {
		if !holder.TryLock() {
			p.failf("Try%s failed %s", holder.name(), when)
		}
		if waiter.TryLock() {
			p.failf("Try%s succeeded during %s %s", waiter.name(), holder.name(), when)
		}
		holder.Unlock()
		waiter.visit()
	}
}
