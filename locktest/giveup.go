package locktest

import (
	"context"
	"runtime"
	"time"
)

// A quitter is a waiter that is to give up.
type quitter struct {
	*task
	cancel context.CancelFunc
}

// enqueueQuitter lines a quitter up. The lock must be held until it is dismissed.
func (p *probe) enqueueQuitter(s side) quitter {
	ctx, cancel := context.WithCancel(context.Background())
	return quitter{p.enqueue(func() { p.waitInVain(ctx, s) }), cancel}
}

func (p *probe) waitInVain(ctx context.Context, s side) {
	if p.acquire(ctx, s) {
		p.failf("%sContext returned nil while the lock was held against it", s.name())
	}
}

func (p *probe) dismiss(q quitter) {
	p.expect("a waiter to return once its context was cancelled")
	q.cancel()
	p.join(q.task)
}

func checkDoneContext(p *probe) {
	cancelled, cancel := context.WithCancelCause(context.Background())
	cancel(context.DeadlineExceeded) // a cause is not what ctx.Err() returns
	expired, cancelExpired := context.WithDeadline(context.Background(), time.Time{})
	defer cancelExpired()
	for _, ctx := range []context.Context{cancelled, expired} {
		for holder, waiter := range p.conflicts {
			p.expect("%sContext to return, as its context was done", waiter.name())
			for range 20 { // a select would pick at random
				if p.acquire(ctx, waiter) {
					p.failf("%sContext took a free lock although its context was done", waiter.name())
				}
			}
			holder.Lock()
			p.waitInVain(ctx, waiter)
			holder.Unlock()
			p.mustBeFree("after a call with a done context")
		}
	}
}

// checkGiveUp has waiters leave from the front, the middle and the back of the line.
func checkGiveUp(p *probe) {
	for holder, waiter := range p.conflicts {
		holder.Lock()
		p.expect("%sContext to return at its deadline", waiter.name())
		ctx, cancel := context.WithTimeout(context.Background(), time.Millisecond)
		p.waitInVain(ctx, waiter)
		cancel()
		holder.Unlock()
		p.mustBeFree("after the only waiter gave up")

		holder.Lock()
		front := p.enqueueQuitter(waiter)
		first := p.enqueue(waiter.visit)
		middle := p.enqueueQuitter(waiter)
		second := p.enqueue(func() {
			if p.acquire(p.t.Context(), waiter) {
				waiter.Unlock()
			}
		})
		back := p.enqueueQuitter(waiter)
		for _, q := range []quitter{middle, back, front} {
			p.dismiss(q)
		}
		if first.done.Load() || second.done.Load() || waiter.TryLock() {
			p.failf("a waiter that gave up let another in during %s", holder.name())
		}
		holder.Unlock()
		p.expect("the waiters behind those that gave up to get the lock")
		p.join(first, second)
		p.mustBeFree("after waiters gave up")
	}
}

// checkGiveUpDuringRelease cancels a waiter just as the lock may be on its way to it.
func checkGiveUpDuringRelease(p *probe) {
	for holder, waiter := range p.conflicts {
		for round := range p.repeats(120) {
			ctx, cancel := context.WithCancel(context.Background())
			holder.Lock()
			p.expect("the lock to pass a waiter that was cancelled during the release")
			p.together(3, func(role int) {
				for range role * (1 + round%7) {
					runtime.Gosched()
				}
				switch {
				case role == 0:
					if p.acquire(ctx, waiter) {
						waiter.Unlock()
					}
				case role == 1:
					p.write.visit()
				case round%2 == 0:
					cancel()
					holder.Unlock()
				default:
					holder.Unlock()
					cancel()
				}
			})
			cancel()
			p.mustBeFree("after a waiter was cancelled during a release")
		}
	}
}

func checkWriterGivesUp(p *probe) {
	p.read.Lock()
	writer := p.enqueueQuitter(p.write)
	readers := []*task{p.start(p.read.visit), p.start(p.read.visit)}
	p.settle(readers...)
	p.dismiss(writer)
	if p.readersResumeAtOnce {
		p.expect("the readers behind a writer that gave up to join the reader inside")
		p.join(readers...)
	}
	p.read.Unlock()
	p.expect("the readers behind a writer that gave up to enter")
	p.join(readers...)
	p.mustBeFree("after a writer gave up")
}

func checkGiveUpLeavesNothing(p *probe) {
	const bytesPerWait, slack = 4, 2048
	runtime.GOMAXPROCS(1) // a waiter then runs until it blocks, and the runtime caches little
	holders := p.sides()
	waits := p.repeats(1000)
	// Caches stop growing and a leak does not, so one quiet round clears the lock.
	for round := 0; ; round++ {
		runtime.GC() // with the next one, clears pools of what earlier checks left
		var locks []subject
		for i := range holders {
			s := p.wrap(p.build())
			s.sides()[i].Lock()
			p.abandon(s, i, 32)
			locks = append(locks, s)
		}
		heap, running := liveHeap(), runtime.NumGoroutine()
		for i, s := range locks {
			p.abandon(s, i, waits)
		}
		p.expect("the goroutines of abandoned waits to end")
		for runtime.NumGoroutine() > running+waits/8 {
			p.yield()
		}
		growth := liveHeap() - heap
		for i, s := range locks {
			s.sides()[i].Unlock()
			p.subject = s
			p.mustBeFree("after many waiters gave up")
		}
		if growth < int64(bytesPerWait*waits+slack) {
			return
		}
		if round == 4 {
			p.failf("%d abandoned waits left %d bytes behind while the lock was held", waits*len(locks), growth)
		}
		waits *= 2
	}
}

// abandon makes n waits for s, whose side number held is held, and cancels them.
// They overlap, and end now from the front of the line and now from its middle.
func (p *probe) abandon(s subject, held, n int) {
	var line []quitter
	for i := range n {
		waiter := s.write
		if !s.sides()[held].shared && i%3 != 0 {
			waiter = s.read
		}
		ctx, cancel := context.WithCancel(context.Background())
		q := quitter{&task{end: make(chan struct{})}, cancel}
		go p.guard(func() {
			p.waitInVain(ctx, waiter)
			close(q.end)
		})
		runtime.Gosched()
		if line = append(line, q); len(line) > 4 {
			leaver := i / 64 % 2 * 2
			p.dismiss(line[leaver])
			line = append(line[:leaver], line[leaver+1:]...)
		}
	}
	for _, q := range line {
		p.dismiss(q)
	}
}

func liveHeap() int64 {
	runtime.GC()
	return int64(memStats().HeapAlloc)
}
