package locktest

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lockkit/lockkit/internal/race"
)

// checkManyWaiters overflows any 16-bit count of waiters, or of waiting readers.
func checkManyWaiters(p *probe) {
	waiters := 100_000
	if p.slow {
		waiters = p.repeats(waiters)
	} else if testing.Short() || race.Enabled {
		waiters = 1000
	}
	var (
		l       ledger
		arrived atomic.Int64
		done    sync.WaitGroup
	)
	// One function serves all, to keep the cost of a goroutine down.
	wait := func() {
		s := p.read
		if arrived.Add(1)%10 < 3 {
			s = p.write
		}
		s.Lock()
		p.use(s, &l, nil)
		s.Unlock()
		done.Done()
	}
	guarded := func() { p.guard(wait) }

	p.expect("%d goroutines to line up", waiters)
	done.Add(waiters)
	p.write.Lock()
	p.use(p.write, &l, func() {
		for range waiters {
			go guarded()
		}
		for arrived.Load() < int64(waiters) {
			p.yield()
		}
		runtime.Gosched()
	})
	if p.read.TryLock() {
		p.failf("Try%s succeeded with a holder and %d waiters", p.read.name(), waiters)
	}
	p.write.Unlock()
	p.expect("%d waiters to get the lock", waiters)
	done.Wait()
	p.mustBeFree("after a crowd")
}

// checkManyReaders overflows any 16-bit count of the readers inside.
func checkManyReaders(p *probe) {
	readers := 1<<16 + 100
	if p.slow {
		readers = p.repeats(readers)
	} else if race.Enabled {
		readers = 1000
	}
	p.expect("%d readers to hold the lock together", readers)
	for n := 1; n <= readers; n++ {
		p.read.Lock()
		if isPowerOfTwo := n&(n-1) == 0; isPowerOfTwo && p.write.TryLock() {
			p.failf("TryLock succeeded with %d readers inside", n)
		}
	}
	writer := p.enqueue(p.write.visit)
	p.expect("%d readers to leave", readers)
	for range readers - 1 {
		p.read.Unlock()
	}
	if p.settle(writer); writer.done.Load() {
		p.failf("Lock was granted before the last of %d readers left", readers)
	}
	p.read.Unlock()
	p.expect("a writer to follow %d readers", readers)
	p.join(writer)
	p.mustBeFree("after a crowd of readers")
}
