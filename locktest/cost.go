package locktest

import (
	"runtime"
	"testing"
	"time"
)

// This file checks what a lock costs the process: CPU time, memory and goroutines.

func checkSleeps(p *probe) {
	const waiters = 64
	p.write.Lock()
	p.mustSleep(waiters, p.write, p.read)
	if p.readers {
		p.read.Lock()
		p.mustSleep(waiters, p.read, p.write)
	}
}

// mustSleep lines up waiters behind holder, which it then releases.
func (p *probe) mustSleep(n int, holder, other side) {
	waiters := make([]*task, n)
	for i := range waiters {
		s := []side{p.write, other}[i/2%2]
		waiters[i] = p.start(func() {
			if i%2 == 0 {
				s.visit()
			} else if p.acquire(p.t.Context(), s) {
				s.Unlock()
			}
		})
	}
	p.settle(waiters...)
	p.mustIdle(n)
	holder.Unlock()
	p.expect("the sleepers to wake")
	p.join(waiters...)
}

// mustIdle checks that the process uses under a tenth of a core. The runtime's own
// work passes and polling does not, so one quiet spell will do.
func (p *probe) mustIdle(waiters int) {
	for spell := 10 * time.Millisecond; ; spell *= 2 {
		start, before := time.Now(), processCPUTime()
		time.Sleep(spell)
		used, passed := processCPUTime()-before, time.Since(start)
		if used < passed/10 {
			return
		}
		if spell > time.Second {
			p.failf("%d waiters used %v of CPU time in %v", waiters, used, passed)
		}
	}
}

func checkUncontendedAllocs(p *probe) {
	ctx := p.t.Context()
	for _, s := range p.sides() {
		for method, acquire := range map[string]func() bool{
			s.name():             func() bool { s.Lock(); return true },
			"Try" + s.name():     s.TryLock,
			s.name() + "Context": func() bool { return s.LockContext(ctx) == nil },
		} {
			allocs := testing.AllocsPerRun(p.repeats(200), func() {
				if !acquire() {
					p.failf("%s failed on a free lock", method)
				}
				s.Unlock()
			})
			if allocs > 0 {
				p.failf("%s and its release allocate %v times on a free lock", method, allocs)
			}
		}
	}
}

func checkContendedAllocs(p *probe) {
	p.mustStopAllocating()
	// On a busy machine, workers on several processors can miss each other.
	runtime.GOMAXPROCS(1)
	p.mustStopAllocating()
}

func (p *probe) mustStopAllocating() {
	const workers, overhead = 4, 32 // starting the workers allocates
	ctx := p.t.Context()
	rounds := p.repeats(400)
	for attempt := 0; ; attempt++ {
		before := memStats().Mallocs
		p.together(workers, func(worker int) {
			s := []side{p.write, p.read}[worker%2]
			for round := range rounds {
				if round%2 == 0 {
					s.Lock()
				} else if !p.acquire(ctx, s) {
					return
				}
				runtime.Gosched()
				s.Unlock()
				runtime.Gosched()
			}
		})
		allocs := memStats().Mallocs - before
		if allocs <= uint64(overhead+workers*rounds/50) {
			return
		}
		if attempt == 20 {
			p.failf("%d contended acquisitions still allocate %d times after warming up", workers*rounds, allocs)
		}
	}
}

func memStats() *runtime.MemStats {
	stats := new(runtime.MemStats)
	runtime.ReadMemStats(stats)
	return stats
}

func checkNoGoroutine(p *probe) {
	p.mix(new(ledger), 4, p.repeats(100), runtime.Gosched)
	for self := currentGoroutine(); ; time.Sleep(time.Millisecond) {
		var stray string
		for id, g := range goroutines() {
			if _, elder := p.elders[id]; !elder && id != self && !g.isScaffolding() {
				stray = g.stack
			}
		}
		if stray == "" {
			return
		}
		p.expect("this goroutine to end:\n\n%s", stray)
		p.yield()
	}
}
