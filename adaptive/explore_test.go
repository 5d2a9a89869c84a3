//go:build lockkit_explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/verify/explore"
	"github.com/lockkit/lockkit/internal/verify/sim"
)

func newMutex() *Mutex { return new(Mutex) }

func TestExploreMutex(t *testing.T) { explore.Mutex(t, newMutex, explore.Traits{}) }

// measuredMutex returns a Mutex that has just sampled such sections, back to back.
func measuredMutex(hold time.Duration) *Mutex {
	m := new(Mutex)
	r := records.Claim(m.word.Flags(), park.Marked)
	r.hold.Store(uint32(hold))
	r.noteSolo(hold/4, hold, rt.Now())
	r.choice.set(standBack, 0)
	return m
}

var tacticCases = []explore.Case{
	{Name: "lock", Scripts: []string{"LL", "L", "L"}, Config: explore.Config{Preemptions: 1}},
	{Name: "pair", Scripts: []string{"LL", "LL"}, Config: explore.Config{Preemptions: 2}},
	{Name: "cancel", Held: 'L', Scripts: []string{"xU", "C", "L"}, Config: explore.Config{Preemptions: 1}},
	{Name: "crowd", Held: 'L', Scripts: []string{"ULxL", "CLT", "LCL", "LLL", "LLC"}, Config: explore.Config{Random: 500}},
}

func TestExploreMutexUnderEachTactic(t *testing.T) {
	for name, hold := range map[string]time.Duration{"stand-back": 100, "sleep": time.Second} {
		for _, c := range tacticCases {
			t.Run(name+"-"+c.Name, func(t *testing.T) {
				explore.Play(t, func() *Mutex { return measuredMutex(hold) }, explore.Traits{}, c)
			})
		}
	}
}

// With a racing clock every sleeper that loses starves, and is handed the lock.
func TestExploreMutexWhenTimeFlies(t *testing.T) {
	for _, c := range tacticCases {
		t.Run(c.Name, func(t *testing.T) { explore.Play(t, newMutex, explore.Traits{Tick: 2 * time.Millisecond}, c) })
	}
}

// The hog lets go only while the waiters sleep, and takes the lock again at once.
func TestExploreMutexBoundsOvertaking(t *testing.T) {
	for _, c := range []struct {
		name          string
		tick          time.Duration
		waiters, most int
		preemptions   int
	}{
		{"after-a-millisecond", 2 * time.Millisecond, 1, 2, 2},
		{"for-all-who-are-overdue", 2 * time.Millisecond, 3, 2, 0},
		{"on-a-still-clock", 0, 1, 65, 0},
	} {
		t.Run(c.name, func(t *testing.T) {
			explore.Check(t, explore.Config{Preemptions: c.preemptions, Random: 30, Tick: c.tick}, func() {
				var m Mutex
				var served atomics.Int32
				m.Lock()
				explore.Each(1+c.waiters, func(i int) {
					if i > 0 {
						m.Lock()
						explore.Atomically(func() { served.Add(1) })
						m.Unlock()
						return
					}
					for m.word.Sleepers() < c.waiters {
						rt.Yield()
					}
					for overtakes := 0; int(served.Load()) < c.waiters; overtakes++ {
						// Each waiter that gets in by itself lets the hog start over.
						explore.Assert(overtakes < c.most+int(served.Load()), "a waiter is overtaken %d times", overtakes)
						explore.Await(m.word.Stalled)
						m.Unlock()
						m.Lock()
					}
					m.Unlock()
				})
			})
		})
	}
}

// The timer's second look can come at any moment, and not only when all else is still.
func TestExploreMutexBesideItsBackstop(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 300}, func() {
		var m Mutex
		var inside atomics.Int32
		use := func() {
			m.Lock()
			explore.Atomically(func() { explore.Assert(inside.Add(1) == 1, "two holders at once") })
			explore.Atomically(func() { inside.Add(-1) })
			m.Unlock()
		}
		m.Lock()
		explore.Parallel(use, func() {
			explore.Await(m.word.Stalled)
			m.Unlock()
			sim.FireTimers()
			use()
		})
		explore.Assert(m.word.Flags().Load() == 0 && m.TryLock(), "an idle lock is not as new")
	})
}
