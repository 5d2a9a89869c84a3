//go:build !lockkit_explore

package barrier_test

import (
	"fmt"
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/barrier"
)

// condBarrier is the barrier that people build from the standard library.
type condBarrier struct {
	mu                        sync.Mutex
	cond                      sync.Cond
	parties, arrived, episode int
}

func newCondBarrier(parties int) *condBarrier {
	b := &condBarrier{parties: parties}
	b.cond.L = &b.mu
	return b
}

func (b *condBarrier) Wait(int) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.arrived++; b.arrived == b.parties {
		b.arrived = 0
		b.episode++
		b.cond.Broadcast()
		return nil
	}
	for episode := b.episode; episode == b.episode; {
		b.cond.Wait()
	}
	return nil
}

// benchEpisodes times episodes over a grid of parties and units of work.
func benchEpisodes(b *testing.B, name string, build func(parties int) (wait func(party int) error)) {
	for _, parties := range []int{2, 3, 8, 64, 500} {
		for _, work := range []int{0, 2000, 20000} {
			b.Run(fmt.Sprintf("parties=%d/work=%d/flavor=%s", parties, work, name), func(b *testing.B) {
				wait := build(parties)
				b.ResetTimer()
				together(parties, func(party int) {
					x := uint64(party)
					for range b.N {
						for range work {
							x = x*6364136223846793005 + 1
						}
						if err := wait(party); err != nil {
							b.Error(err)
							return
						}
					}
					runtime.KeepAlive(x)
				})
			})
		}
	}
}

func BenchmarkEpisode(b *testing.B) {
	benchEpisodes(b, "sync.Cond", func(n int) func(int) error { return newCondBarrier(n).Wait })
	for _, f := range flavors {
		benchEpisodes(b, f.name, func(n int) func(int) error { return f.build(n).Wait })
	}
	benchEpisodes(b, "Await", func(n int) func(int) error {
		central := barrier.NewCentral(n)
		return func(int) error { return central.Await() }
	})
}
