//go:build !lockkit_explore

package fence

import (
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

func TestHandshakeGivesExclusion(t *testing.T) { contendAsDekker(t, func() {}) }

// contendAsDekker has a frequent and a rare side each raise a flag and enter if the
// other's is down. It calls midway while both are at work.
func contendAsDekker(t *testing.T, midway func()) {
	var (
		words [3]pad.Cell[atomics.HiddenUint32]
		stop  pad.Cell[atomics.HiddenBool]
		wg    sync.WaitGroup
	)
	frequent, rare, entries := &words[0].V, &words[1].V, &words[2].V
	defer wg.Wait()
	defer stop.V.Store(true)
	wg.Go(func() {
		for i := uint32(1); !stop.V.Load(); i++ {
			if StoreRelease(frequent, 1); rare.Load() == 0 {
				StoreRelease(entries, i)
			}
			if StoreRelease(frequent, 0); i%1024 == 0 {
				runtime.Gosched()
			}
		}
	})
	rounds := 5000
	if testing.Short() {
		rounds = 500
	}
	for round := range rounds {
		if round%(rounds/10) == 0 {
			for before := entries.Load(); entries.Load() == before; {
				runtime.Gosched()
			}
		}
		if round == rounds/2 {
			midway()
		}
		entries.Load() // takes the line away, so that the other side's stores back up
		rare.Store(1)
		Handshake()
		if frequent.Load() == 0 {
			before := entries.Load()
			if rt.Pause(300); entries.Load() != before {
				t.Fatalf("both sides entered in round %d", round)
			}
		}
		rare.Store(0)
		rt.Pause(300)
	}
}
