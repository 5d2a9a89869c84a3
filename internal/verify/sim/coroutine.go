//go:build lockkit_explore

package sim

import "iter"

// A coroutine runs one thread after another. Executions are short, and growing a
// new stack for each would take a sixth of the time.
type coroutine struct {
	job     func()
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	scratch []sighting
}

var idle []*coroutine

// start returns a coroutine that runs job when it is next resumed.
func start(job func()) *coroutine {
	if n := len(idle); n > 0 {
		c := idle[n-1]
		idle, c.job = idle[:n-1], job
		return c
	}
	c := &coroutine{job: job, scratch: make([]sighting, 0, 256)}
	c.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		for c.yield = yield; ; c.suspend() {
			c.job()
			idle = append(idle, c)
		}
	})
	return c
}

func (c *coroutine) resume() { c.next() }

func (c *coroutine) suspend() { c.yield(struct{}{}) }
