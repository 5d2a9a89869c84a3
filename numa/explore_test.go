//go:build lockkit_explore

package numa

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

// dealing returns a placement on two nodes that gives these answers in rotation,
// to whoever asks.
func dealing(answers ...int) Placement {
	var asked atomics.Int32
	return NewPlacement(2, func() int { return answers[int(asked.Add(1)-1)%len(answers)] })
}

func TestExploreCohortOnOneNode(t *testing.T) {
	explore.Mutex(t, func() *Cohort { return &Cohort{Placement: NewPlacement(1, explore.Node)} }, explore.Traits{FIFO: true, Preemptions: 1})
}

func TestExploreCohort(t *testing.T) {
	explore.Mutex(t, func() *Cohort { return &Cohort{Placement: dealing(0, 0, 1), MaxHandOvers: 1} }, explore.Traits{})
}

// The lock is left to waiters who may all be giving up, while others arrive.
func TestExploreCohortBequest(t *testing.T) {
	for _, c := range []explore.Case{
		{Name: "heir-gives-up", Held: 'L', Scripts: []string{"Ux", "LL", "C"}, Config: explore.Config{Preemptions: 2}},
		{Name: "crowd", Held: 'L', Scripts: []string{"UL", "LxL", "CT", "CL", "C"}, Config: explore.Config{Random: 1000}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			explore.Play(t, func() *Cohort { return &Cohort{Placement: NewPlacement(2, func() int { return 1 })} }, explore.Traits{}, c)
		})
	}
}

func TestExploreHBO(t *testing.T) {
	explore.Mutex(t, func() *HBO { return &HBO{Placement: dealing(0, 1, 1)} }, explore.Traits{Preemptions: 1})
}

func TestExploreRH(t *testing.T) {
	explore.Mutex(t, func() *RH { return &RH{Placement: dealing(0, 1, 1)} }, explore.Traits{Preemptions: 1})
}

// With a racing clock, each sleeper has the newcomers stand back.
func TestExploreRHWhenTimeFlies(t *testing.T) {
	explore.Play(t, func() *RH { return &RH{Placement: dealing(0, 1, 1)} }, explore.Traits{Tick: 2 * time.Millisecond},
		explore.Case{Held: 'L', Scripts: []string{"ULx", "CL", "LT"}, Config: explore.Config{Preemptions: 1, Random: 300}})
}
