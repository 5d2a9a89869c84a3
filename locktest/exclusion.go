package locktest

import (
	"context"
	"errors"
	"math/rand/v2"
	"runtime"
	"time"
)

// A ledger is data that only the lock protects. An atomic here would order the
// holders, and hide from the race detector a lock that does not.
type ledger struct{ begun, ended int }

// use is a critical section. It calls pause, if there is one, halfway through.
func (p *probe) use(s side, l *ledger, pause func()) {
	if l.begun != l.ended {
		p.failf("%s was granted while a writer held the lock", s.name())
	}
	if !s.shared {
		l.begun++
	}
	seen := l.begun
	if pause != nil {
		pause()
	}
	if l.begun != seen {
		p.failf("Lock was granted during %s", s.name())
	}
	if !s.shared {
		l.ended++
	}
}

// mix has goroutines take the lock in every way, with pause in some sections.
func (p *probe) mix(l *ledger, goroutines, rounds int, pause func()) {
	p.expect("%d goroutines to take the lock %d times each", goroutines, rounds)
	p.together(goroutines, func(i int) {
		random := rand.New(rand.NewPCG(uint64(i), uint64(rounds)))
		for range rounds {
			s := p.read
			if random.IntN(3) == 0 {
				s = p.write
			}
			if !p.acquireSomehow(s, random) {
				continue
			}
			if random.IntN(4) == 0 {
				p.use(s, l, pause)
			} else {
				p.use(s, l, nil)
			}
			s.Unlock()
		}
	})
}

func (p *probe) acquireSomehow(s side, random *rand.Rand) bool {
	switch random.IntN(8) {
	case 0:
		return s.TryLock()
	case 1:
		return p.acquire(context.Background(), s)
	case 2:
		ctx, cancel := context.WithTimeout(context.Background(), time.Duration(random.IntN(30))*time.Microsecond)
		defer cancel()
		return p.acquire(ctx, s)
	}
	s.Lock()
	return true
}

// acquire calls LockContext, and checks that any error is the context's own.
func (p *probe) acquire(ctx context.Context, s side) bool {
	err := s.LockContext(ctx)
	if err != nil && !errors.Is(err, ctx.Err()) {
		p.failf("%sContext returned %q, but ctx.Err() is %v", s.name(), err, ctx.Err())
	}
	return err == nil
}

func checkExclusion(p *probe) {
	var l ledger
	p.mix(&l, 2, p.repeats(4000), nil)
	p.mix(&l, 8, p.repeats(400), runtime.Gosched)
	p.mustBeFree("after contention")
}

func checkOneProc(p *probe) {
	runtime.GOMAXPROCS(1)
	p.mix(new(ledger), 8, p.repeats(200), runtime.Gosched)
	p.mustBeFree("after contention")
}

func checkManyProcs(p *probe) {
	procs := runtime.NumCPU() + 6
	runtime.GOMAXPROCS(procs)
	p.mix(new(ledger), 2*procs, p.repeats(max(1600/procs, 8)), runtime.Gosched)
	p.mustBeFree("after contention")
}

func checkChangingProcs(p *probe) {
	var l ledger
	runtime.GOMAXPROCS(1) // so that a lock which sizes itself on first use is too small
	for i, procs := range []int{runtime.NumCPU() + 3, 1, 2, runtime.NumCPU() + 7} {
		s := p.sides()[i%len(p.sides())]
		s.Lock()
		others := p.start(func() { p.mix(&l, 8, p.repeats(60), runtime.Gosched) })
		p.use(s, &l, func() {
			runtime.Gosched()
			runtime.GOMAXPROCS(procs)
		})
		s.Unlock()
		p.join(others)
	}
	p.mustBeFree("after GOMAXPROCS changed")
}

func checkReadersShare(p *probe) {
	rlocker := p.write.Locker.(RWLocker).RLocker()
	p.expect("readers to hold the lock together")
	p.read.Lock()
	p.together(1, func(int) {
		p.read.Lock()
		rlocker.Lock()
		if !p.read.TryLock() || !p.acquire(context.Background(), p.read) {
			p.failf("a reader was refused while only readers held the lock")
		}
	})
	for range 4 {
		p.read.Unlock()
		if p.write.TryLock() {
			p.failf("TryLock succeeded while a reader was left")
		}
	}
	rlocker.Unlock()
	p.mustBeFree("after the last reader left")

	const readers = 4
	p.write.Lock()
	var waiters []*task
	for range readers {
		waiters = append(waiters, p.start(p.read.Lock))
	}
	p.settle(waiters...)
	p.write.Unlock()
	p.expect("all the readers behind a writer to enter together")
	p.join(waiters...)
	for range readers {
		p.read.Unlock()
	}
	p.mustBeFree("after the last reader left")
}
