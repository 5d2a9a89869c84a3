//go:build !lockkit_explore

package atomics

import (
	"runtime"
	"sync"
	"testing"
)

// Two sides each count upwards in a word of their own, and read the other's after each
// step. Of any two steps, one must see the other: exclusion and wake-ups rest on that.
func TestHiddenLoadDoesNotPassStore(t *testing.T) {
	const rounds, steps = 20, 5000
	for range rounds {
		var (
			sides [2]struct {
				word HiddenUint32
				saw  [steps + 1]uint32
			}
			started Int32
			wg      sync.WaitGroup
		)
		for i := range sides {
			me, other := &sides[i], &sides[1-i]
			wg.Go(func() {
				for started.Add(1); started.Load() < 2; {
					runtime.Gosched()
				}
				for step := uint32(1); step <= steps; step++ {
					me.word.Store(step)
					me.saw[step] = other.word.Load()
				}
			})
		}
		wg.Wait()
		for step := uint32(1); step <= steps; step++ {
			if missed := sides[0].saw[step] + 1; missed <= steps && sides[1].saw[missed] < step {
				t.Fatalf("one side's step %d and the other's step %d missed each other", step, missed)
			}
		}
	}
}
