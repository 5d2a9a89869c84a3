package locktest

import (
	"runtime"
	"testing"
	"testing/synctest"
)

// checkBubbles takes one lock in and out of bubbles. The usual failure is fatal to
// the process: a channel or timer of one bubble used from elsewhere.
func checkBubbles(p *probe) {
	var l ledger
	contend := func() { p.mix(&l, 4, p.repeats(60), runtime.Gosched) }
	p.inBubble(contend)
	contend()
	p.inBubble(func() {
		contend()
		for holder, waiter := range p.conflicts {
			holder.Lock()
			p.dismiss(p.enqueueQuitter(waiter))
			holder.Unlock()
		}
	})
	p.together(3, func(i int) {
		if i == 0 {
			contend()
		} else {
			p.inBubble(contend)
		}
	})
	for holder, waiter := range p.conflicts {
		p.wakeInBubble(holder, waiter)
		p.wakeFromBubble(holder, waiter)
	}
	p.mustBeFree("after use in bubbles")
}

func (p *probe) inBubble(f func()) { synctest.Test(p.t, func(*testing.T) { p.guard(f) }) }

// wakeInBubble has a bubble's only goroutine wait for a holder outside, which
// synctest must not take for a deadlock.
func (p *probe) wakeInBubble(holder, waiter side) {
	started := make(chan *task, 1)
	holder.Lock()
	bubble := p.start(func() {
		p.inBubble(func() {
			t := p.start(waiter.visit)
			started <- t
			p.join(t)
		})
	})
	p.settle(<-started)
	holder.Unlock()
	p.expect("a release outside a bubble to wake a waiter inside")
	p.join(bubble)
}

func (p *probe) wakeFromBubble(holder, waiter side) {
	p.inBubble(holder.Lock)
	outsider := p.enqueue(waiter.visit)
	p.inBubble(holder.Unlock)
	p.expect("a release inside a bubble to wake a waiter outside")
	p.join(outsider)
}
