//go:build lockkit_explore

package sim

import "slices"

// A semaphore is the runtime's queue for one address.
type semaphore struct {
	line    line
	waiters []*thread
}

func (s *scheduler) semaphore(count *uint32) *semaphore {
	sem := s.semaphores[count]
	if sem == nil {
		sem = new(semaphore)
		s.semaphores[count] = sem
	}
	return sem
}

// Semacquire is the runtime's, under [Schedule]. With lifo the caller waits at the front.
func Semacquire(count *uint32, lifo bool) {
	s, t := active.scheduler, active.current
	for sem := s.semaphore(count); !decrement(count); {
		if s.fetch(&sem.line, locking); decrement(count) {
			return
		}
		if lifo {
			sem.waiters = slices.Insert(sem.waiters, 0, t)
		} else {
			sem.waiters = append(sem.waiters, t)
		}
		if s.gopark(); t.ticket {
			t.ticket = false
			return
		}
	}
}

// Semrelease is the runtime's, under [Schedule]. With handoff the first waiter gets the
// count, and the caller's processor.
func Semrelease(count *uint32, handoff bool) {
	s := active.scheduler
	sem := s.semaphore(count)
	Update("Add", count, func(n uint32) uint32 { return n + 1 })
	if s.fetch(&sem.line, reading); len(sem.waiters) == 0 {
		return
	}
	if s.fetch(&sem.line, locking); len(sem.waiters) == 0 {
		return
	}
	first := sem.waiters[0]
	sem.waiters = sem.waiters[1:]
	handoff = handoff && decrement(count)
	first.ticket = handoff
	if s.ready(first); handoff {
		s.goyield()
	}
}

func decrement(count *uint32) bool {
	return Load(count) > 0 && Update("Add", count, func(n uint32) uint32 { return max(n, 1) - 1 }) > 0
}
