package locktest

import (
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

func checkOrder(p *probe) {
	w, r := p.write, p.read
	arrivals := []side{w, r, r, w, w, r, w, r}
	var (
		mu      sync.Mutex
		granted []int
		waiters []*task
		leaver  quitter
	)
	p.write.Lock()
	for i, s := range arrivals {
		waiters = append(waiters, p.enqueue(func() {
			if i%3 != 1 {
				s.Lock()
			} else if !p.acquire(p.t.Context(), s) {
				return
			}
			mu.Lock()
			granted = append(granted, i)
			mu.Unlock()
			s.Unlock()
		}))
		if i == 3 {
			leaver = p.enqueueQuitter(w)
		}
	}
	p.dismiss(leaver) // must not disturb the rest
	p.expect("the waiters to get the lock")
	p.write.Unlock()
	p.write.Lock() // a running goroutine must not overtake sleeping ones
	mu.Lock()
	order := slices.Clone(granted)
	mu.Unlock()
	p.write.Unlock()
	p.join(waiters...)

	if len(order) < len(arrivals) {
		p.failf("a newcomer overtook %d waiters", len(arrivals)-len(order))
	}
	for at, early := range order {
		for _, late := range order[at+1:] {
			if late < early && (!arrivals[early].shared || !arrivals[late].shared) {
				p.failf("waiters were granted the lock in the order %v", order)
			}
		}
	}
}

func (s *lockSuite) protectsAnybody() bool {
	return s.starvationFree || s.readers && (s.writersNeverStarve || s.readersNeverStarve)
}

func checkNoStarvation(p *probe) {
	runtime.GOMAXPROCS(1) // the victim then never runs while the lock is free
	for hog, victim := range p.conflicts {
		if p.starvationFree || hog.shared && p.writersNeverStarve || victim.shared && p.readersNeverStarve {
			p.mustGetPast(hog, victim, victim.name(), victim.Lock)
			p.mustGetPast(hog, victim, victim.name()+"Context", func() { p.acquire(p.t.Context(), victim) })
		}
	}
}

// mustGetPast calls acquire while hogs take the lock again as soon as they release it.
func (p *probe) mustGetPast(hog, victim side, method string, acquire func()) {
	// Both must pass: a lock may count either, and a loaded machine stretches time.
	const hogs, maxOvertakes = 3, 10_000
	maxWait := p.timeout / 60
	var (
		sections atomic.Int64
		served   atomic.Bool
	)
	p.expect("%s to get past callers of %s", method, hog.name())
	start := time.Now()
	p.together(hogs+1, func(i int) {
		if i == hogs {
			for sections.Load() < 2*hogs {
				p.yield()
			}
			acquire()
			served.Store(true)
			victim.Unlock()
			return
		}
		for !served.Load() {
			hog.Lock()
			n := sections.Add(1)
			p.yield()
			hog.Unlock()
			if n > maxOvertakes && time.Since(start) > maxWait && !served.Load() {
				p.failf("%s starved: callers of %s overtook it %d times", method, hog.name(), n)
			}
		}
	})
}

func checkTakesTurns(p *probe) {
	const readers = 4
	var (
		inside sync.WaitGroup
		served atomic.Int32
		tasks  []*task
	)
	inside.Add(readers)
	write := func() {
		p.write.Lock()
		defer p.write.Unlock()
		if n := served.Load(); n != readers {
			p.failf("a writer came before %d of the readers that the last one had blocked", readers-n)
		}
	}
	p.write.Lock()
	for range readers {
		tasks = append(tasks, p.enqueue(write), p.enqueue(func() {
			p.read.Lock()
			defer p.read.Unlock()
			inside.Done()
			inside.Wait()
			served.Add(1)
		}))
	}
	p.expect("the readers that one writer blocked to be inside together")
	p.write.Unlock()
	write()
	p.join(tasks...)

	p.read.Lock()
	writer := p.enqueue(p.write.visit)
	if p.read.TryLock() {
		p.failf("a reader got past a waiting writer")
	}
	reader := p.enqueue(p.read.visit)
	p.read.Unlock()
	p.join(writer, reader)
}
