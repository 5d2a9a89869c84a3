//go:build explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreMutex(t *testing.T) {
	explore.Mutex(t, func() *Mutex { return new(Mutex) }, explore.Traits{})
}

// grownMutex returns a Mutex that has settled on a tactic, and whose count of
// arrivals wraps around at the second.
func grownMutex(t tactic) *Mutex {
	m := new(Mutex)
	m.word.Flags.Store(^uint32(2*oneArrival - 1))
	sampler := &m.grow().sampler
	sampler.choose(t)
	sampler.due.Store(int64(rt.Now())) // or the choice counts as stale
	return m
}

var tacticCases = []explore.Case{
	{Name: "lock", Scripts: []string{"LL", "L", "L"}, Config: explore.Config{Preemptions: 2}},
	{Name: "cancel", Held: 'L', Scripts: []string{"xU", "C", "L"}, Config: explore.Config{Preemptions: 2}},
	{Name: "crowd", Held: 'L', Scripts: []string{"ULxL", "CLT", "LCL", "LLL", "LLC"}, Config: explore.Config{Random: 500}},
}

func TestExploreMutexUnderEachTactic(t *testing.T) {
	for _, tactic := range []tactic{standBack, queueUp, park} {
		for _, c := range tacticCases {
			t.Run(tactic.flavor().String()+"-"+c.Name, func(t *testing.T) {
				explore.Play(t, func() *Mutex {
					m := grownMutex(tactic)
					m.crowd.Load().sampler.due.Store(int64(time.Hour)) // no trial replaces the tactic
					return m
				}, explore.Traits{}, c)
			})
		}
	}
}

// With a racing clock every waiter takes a sample, and every sleeper starves and
// is granted the lock.
func TestExploreMutexWhenTimeFlies(t *testing.T) {
	for _, c := range tacticCases {
		t.Run(c.Name, func(t *testing.T) {
			explore.Play(t, func() *Mutex { return grownMutex(standBack) }, explore.Traits{Tick: 2 * time.Millisecond}, c)
		})
	}
}

func TestExploreMutexSwitchesFlavorAtAnyStep(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 2000, Tick: 100 * time.Microsecond}, func() {
		m := grownMutex(queueUp)
		var inside atomics.Int32
		use := func() {
			m.Lock()
			explore.Atomically(func() { explore.Assert(inside.Add(1) == 1, "two holders at once") })
			explore.Atomically(func() { inside.Add(-1) })
			m.Unlock()
		}
		m.Lock()
		explore.Parallel(use, use, func() {
			sampler := &m.crowd.Load().sampler
			sampler.choose(park)
			m.Unlock()
			sampler.choose(standBack)
			use()
			sampler.choose(queueUp)
		})
		explore.Assert(m.TryLock(), "TryLock fails although everybody has left")
	})
}
