//go:build lockkit_explore

package queuelock

import (
	"math"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

var fifo = explore.Traits{FIFO: true}

func TestExploreAnderson(t *testing.T) {
	explore.Mutex(t, func() *Anderson { return new(Anderson) }, fifo)
}

func TestExploreAndersonWrapsAround(t *testing.T) {
	explore.Play(t, func() *Anderson {
		const ticket = math.MaxUint64 - 1
		l := new(Anderson)
		l.next.Store(ticket)
		l.solo.Store(ticket)
		return l
	}, fifo, explore.Case{Scripts: []string{"LxL", "CL", "LT"}, Config: explore.Config{Preemptions: 1, Random: 1000}})
}

func TestExploreMCS(t *testing.T) { explore.Mutex(t, func() *MCS { return new(MCS) }, fifo) }

func TestExploreK42(t *testing.T) { explore.Mutex(t, func() *K42 { return new(K42) }, fifo) }

func TestExploreCLH(t *testing.T) { explore.Mutex(t, func() *CLH { return new(CLH) }, fifo) }

func TestExploreMCSWithCallersNodes(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 500}, func() {
		var l MCS
		var inside atomics.Int32
		section := func() {
			explore.Assert(inside.Add(1) == 1, "two holders at once")
			inside.Add(-1)
		}
		withNode := func() {
			var n Node
			for range 2 {
				l.Acquire(&n)
				section()
				l.Release(&n)
			}
		}
		explore.Parallel(withNode, withNode, func() {
			l.Lock()
			section()
			l.Unlock()
		})
	})
}
