package adaptive

import (
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/wait"
)

const (
	samplePeriod = 500 * time.Microsecond
	// A Mutex that has not been sampled for this long has left its burst behind.
	staleAfter = 20 * time.Millisecond
	// A trial ends after this many releases, or soon after this long.
	trialReleases = 128
	trialLength   = 20 * time.Microsecond
	// A new tactic must win this many samples in a row.
	votesToSwitch = 3
)

// A sampler measures a contended [Mutex] and sets its tactic.
//
// Once a period, a waiter takes a sample. It has its own hold timed, and it starts
// a trial: the next few releases are timed while waiters poll or, every other
// time, stand back. Which of the two is faster depends on how far apart the cores
// are, and that changes under a hypervisor, so it is measured. The release that
// ends the trial runs the policy.
type sampler struct {
	_ pad.Line

	// Read by every waiter, written a few times a period.
	current atomics.Uint32 // the tactic on trial, or else the chosen one
	chosen  atomics.Uint32
	due     atomics.Int64
	cores   atomics.Int32
	hold    atomics.Int64 // smoothed
	waiters atomics.Int64 // smoothed, in thousandths
	_       pad.Line

	// Read by Stats.
	switches atomics.Uint64
	arrivals atomics.Uint64 // the count in the flags, widened now and then
	waited   atomics.Int64
	wait     atomics.Int64
	interval atomics.Int64 // smoothed
	solo     atomics.Int64 // smoothed
	trials   atomics.Uint32
	_        pad.Line

	// The holder's alone.
	acquiredAt time.Duration
	trialStart time.Duration
	last       struct {
		at, waited time.Duration
		arrivals   uint64
	}
	candidate tactic
	votes     int
}

func (s *sampler) start() {
	s.last.at = rt.Now()
	calm := uint32(calmTactic())
	s.chosen.Store(calm)
	s.current.Store(calm)
	s.cores.Store(int32(rt.Cores()))
}

// calmTactic is the tactic for a lock of which nothing is known.
func calmTactic() tactic {
	t, _ := decide(Machine{Cores: rt.Cores()}, Sample{})
	return t
}

func (s *sampler) tactic() tactic { return tactic(s.current.Load()) }

func (s *sampler) typicalHold() time.Duration { return time.Duration(s.hold.Load()) }

func (s *sampler) calm() bool { return s.waiters.Load() < fewWaiters*1000 }

// spinBudget outlasts a few holders, and is spent early on one that has stalled.
func (s *sampler) spinBudget() time.Duration {
	return min(wait.Brief+3*s.typicalHold(), 2*longHold)
}

// begin reports whether the waiter that arrives now is to take a sample, and if
// so starts a trial.
func (s *sampler) begin(flags *atomics.Uint32, now time.Duration) bool {
	due := s.due.Load()
	if int64(now) < due || !s.due.CompareAndSwap(due, int64(now+samplePeriod)) {
		return false
	}
	s.forgetIfStale(now - time.Duration(due))
	if flags.Load()&pacing == 0 {
		s.current.Store(uint32(s.nextOnTrial()))
		flags.Or(pacing)
	}
	return true
}

func (s *sampler) nextOnTrial() tactic {
	chosen := tactic(s.chosen.Load())
	switch {
	case chosen == park || s.typicalHold() >= shortHold || s.calm():
		return chosen // standing back is no candidate
	case s.trials.Add(1)%2 == 0:
		return standBack
	case chosen == standBack:
		return poll
	}
	return chosen
}

func (s *sampler) forgetIfStale(sinceDue time.Duration) {
	if sinceDue > staleAfter {
		s.choose(calmTactic())
	}
}

func (s *sampler) choose(t tactic) {
	s.current.Store(uint32(t))
	if tactic(s.chosen.Swap(uint32(t))) != t {
		s.switches.Add(1)
	}
}

// widenArrivals must run well before the count in flags has wrapped around.
func (s *sampler) widenArrivals(flags *atomics.Uint32) {
	old := s.arrivals.Load()
	s.arrivals.CompareAndSwap(old, widen(old, flags))
}

func (s *sampler) contended(flags *atomics.Uint32) uint64 { return widen(s.arrivals.Load(), flags) }

func widen(arrivals uint64, flags *atomics.Uint32) uint64 {
	return arrivals + uint64((flags.Load()-uint32(arrivals)*oneArrival)/oneArrival)
}

// acquired starts timing the hold of the waiter that took the sample.
func (s *sampler) acquired(flags *atomics.Uint32) {
	flags.Or(timing)
	s.acquiredAt = rt.Now()
}

// released runs in the holder's Unlock, which saw the flags seen.
func (s *sampler) released(flags *atomics.Uint32, seen uint32) {
	if seen&timing != 0 {
		smooth(&s.hold, int64(rt.Now()-s.acquiredAt))
		flags.And(^uint32(timing))
	}
	if seen&pacing == 0 {
		return
	}
	releases := (flags.Add(oneRelease) - oneRelease) & releaseBits / oneRelease
	if releases == 0 {
		s.trialStart = rt.Now()
	} else if releases == 2 || releases%16 == 0 { // the clock is too slow to read each time
		if now := rt.Now(); releases >= trialReleases || now-s.trialStart >= trialLength {
			s.endTrial(flags, now, (now-s.trialStart)/time.Duration(releases))
		}
	}
}

func (s *sampler) endTrial(flags *atomics.Uint32, now, interval time.Duration) {
	if s.tactic() == standBack {
		smooth(&s.solo, int64(interval))
	} else {
		smooth(&s.interval, int64(interval))
	}
	waited, arrivals := time.Duration(s.waited.Load()), s.contended(flags)
	if elapsed := now - s.last.at; elapsed > 0 && arrivals > s.last.arrivals {
		// By Little's law, time waited over time passed is the mean queue length.
		smooth(&s.waiters, int64(1000*float64(waited-s.last.waited)/float64(elapsed)))
		s.wait.Store(int64(waited-s.last.waited) / int64(arrivals-s.last.arrivals))
		s.last.at, s.last.waited, s.last.arrivals = now, waited, arrivals
	}
	cores := rt.Cores()
	s.cores.Store(int32(cores))
	s.choose(s.vote(bestTactic(cores, s.sample(), hostNodes)))
	flags.And(^uint32(pacing | releaseBits))
}

// bestTactic asks for the number of nodes only where it matters, so that most
// programs never read sysfs.
func bestTactic(cores int, s Sample, nodes func() int) tactic {
	t, _ := decide(Machine{Cores: cores}, s)
	if t == queueUp {
		t, _ = decide(Machine{Cores: cores, Nodes: nodes()}, s)
	}
	return t
}

// vote returns the tactic to go on with.
func (s *sampler) vote(t tactic) tactic {
	if t != s.candidate {
		s.candidate, s.votes = t, 0
	}
	if s.votes = min(s.votes+1, votesToSwitch); s.votes == votesToSwitch {
		return t
	}
	return tactic(s.chosen.Load())
}

func (s *sampler) sample() Sample {
	return Sample{
		Waiters:  float64(s.waiters.Load()) / 1000,
		Wait:     time.Duration(s.wait.Load()),
		Hold:     s.typicalHold(),
		Interval: time.Duration(s.interval.Load()),
		Solo:     time.Duration(s.solo.Load()),
	}
}

// smooth moves an average a quarter of the way to v. A goroutine that was
// preempted while being timed must not swamp it: v counts for at most three
// times the average, and replaces an average that is far above it.
func smooth(average *atomics.Int64, v int64) {
	v = max(v, 0)
	if old := average.Load(); old > 0 && old < 8*v {
		v = old + (min(v, 3*old+4)-old)/4
	}
	average.Store(v)
}
