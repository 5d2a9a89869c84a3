//go:build !lockkit_explore

package adaptive

import (
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/verify/eventually"
)

func TestOnlyAMutexCountsAChangeOfTacticAsASwitch(t *testing.T) {
	changeTactic := func(l sync.Locker, w *park.Word) {
		r := records.Claim(w.Flags(), park.Marked)
		r.hold.Store(uint32(longHold))
		var wg sync.WaitGroup
		l.Lock()
		wg.Go(func() {
			l.Lock()
			defer l.Unlock()
		})
		eventually.True(t, "a waiter to sleep", func() bool { return w.Sleepers() == 1 })
		if got := r.choice.tactic(); got != sleep {
			t.Errorf("%T has the tactic %d", l, got)
		}
		l.Unlock()
		wg.Wait()
	}
	m, rw := new(Mutex), new(RWMutex)
	changeTactic(m, &m.word)
	changeTactic(rw, &rw.count.Word)
	if n, nRW := m.Stats().Switches, rw.Stats().Switches; n == 0 || nRW != 0 {
		t.Errorf("the Mutex counts %d switches, and the RWMutex %d", n, nRW)
	}
}
