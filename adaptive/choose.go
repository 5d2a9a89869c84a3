package adaptive

import (
	"time"
)

// A Sample describes the contention on one lock. [Watch] and [Mutex.Stats] measure
// one; a field left zero counts as unknown.
type Sample struct {
	Waiters  float64       // mean number of goroutines waiting
	Wait     time.Duration // mean wait of those that had to
	Hold     time.Duration // mean time that the lock is held
	Interval time.Duration // mean time from one release to the next
	Solo     time.Duration // the same while waiters stand back, leaving the lock to one goroutine
}

// A Choice is a flavor and the reason for it.
type Choice struct {
	Flavor Flavor
	Reason string
}

// Choose returns the flavor that suits a lock contended as s describes on machine
// m. It is a pure function, and the policy that every [Mutex] runs, except that a
// Mutex forms no queue of spinners.
func Choose(m Machine, s Sample) Choice {
	t, reason := decide(m, s)
	return Choice{Flavor: t.flavor(), Reason: reason}
}

// A tactic is the way that a flavor's waiters wait.
type tactic uint32

const (
	poll        tactic = iota // watch the word and take it when it is free
	standBack                 // leave the lock to the holder for a turn
	sleep                     // sleep at once
	queueUp                   // line up in an MCS queue
	queueByNode               // line up in a cohort lock
)

func (t tactic) flavor() Flavor {
	return [...]Flavor{poll: "ttas", standBack: "backoff", queueUp: "mcs", sleep: "sync", queueByNode: "cohort"}[t]
}

const (
	// Beyond longHold, a wake-up is cheap beside the wait.
	longHold = 80 * time.Microsecond
	// Beyond shortHold, moving cache lines is cheap beside the section.
	shortHold = 2 * time.Microsecond
	// handOver is about what moving a lock and its data to another core takes.
	handOver = 200 * time.Nanosecond
	// Below this mean number of waiters, how they wait hardly matters.
	fewWaiters = 0.1
	// A queue pays from this many spinning waiters, if there are this many cores.
	// Both come from the cost model; see docs/simulated.md.
	queueWaiters = 3
	queueCores   = 6
)

func decide(m Machine, s Sample) (tactic, string) {
	switch {
	case m.Cores <= 1:
		return sleep, "with one core the holder cannot run while a waiter spins, so waiters sleep at once"
	case s.Hold >= longHold:
		return sleep, "the lock is held for longer than it takes to sleep and wake, so waiters sleep at once"
	case !(s.Waiters >= fewWaiters):
		return poll, "waiting is rare, so a waiter watches the lock and takes it as soon as it is free"
	case s.fasterAlone():
		return standBack, "one goroutine alone gets through about as much as several passing the lock between cores, so waiters stand back and take turns"
	case m.Cores >= queueCores && s.Waiters >= queueWaiters && s.Waiters < float64(m.Cores):
		if m.Nodes > 1 {
			return queueByNode, "many waiters each have a core, on several nodes, so they line up by node and the lock seldom crosses to another"
		}
		return queueUp, "many waiters each have a core, so they line up and only the first watches the lock"
	}
	return poll, "there is work to overlap between sections, so a waiter watches the lock and takes it as soon as it is free"
}

// fasterAlone trusts a measured Solo. Without one, it asks whether the section
// and the gap after it are both shorter than a hand-over.
func (s Sample) fasterAlone() bool {
	if s.Solo <= 0 || s.Interval <= 0 {
		return s.Hold > 0 && s.Hold < handOver && s.Interval < s.Hold+handOver
	}
	// Further cores have to buy this much to be worth their CPU time.
	gain := s.Interval / 3
	switch {
	case s.Hold < 500*time.Nanosecond:
		gain = s.Interval / 2 // much of a hand-over falls outside so short a section
	case s.Hold > 10*time.Microsecond:
		gain = s.Interval / 10 * 7 // a sleep costs next to nothing beside it
	case s.Hold >= shortHold:
		gain = s.Interval / 4
	}
	return s.Solo-s.Interval < gain
}
