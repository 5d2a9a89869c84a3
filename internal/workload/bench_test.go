package workload

import (
	"testing"
	"time"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/report"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

func BenchmarkMutex(b *testing.B)   { benchmark(b, Mutex()) }
func BenchmarkBarrier(b *testing.B) { benchmark(b, Barrier()) }
func BenchmarkSpecial(b *testing.B) { benchmark(b, SpecialCases()) }

func BenchmarkRW(b *testing.B) {
	k := RW()
	k.Contenders = append(k.Contenders, Contender{Name: "xsync", Untimed: true, New: func(c Cell) (*trial.Trial, error) {
		mu, data := xsync.NewRBMutex(), alone(record{})
		return sharingTrial(c, func() record { return *data }, func(g *sharer) {
			g.data = data
			g.Repeat(func() int { return shareXsync(mu, g) })
		}), nil
	}})
	benchmark(b, k)
}

// shareXsync is shareSync, but for the token.
func shareXsync(mu *xsync.RBMutex, g *sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = ops < g.batch && !g.Stop.Load() {
		if g.writesNext() {
			mu.Lock()
			*g.data = g.data.after(g.units)
			mu.Unlock()
		} else {
			token := mu.RLock()
			own = g.read(g.data, own)
			mu.RUnlock(token)
		}
		ops++
	}
	g.Sink = own
	return ops
}

// benchmark runs one round in each iteration, and reports the medians. Sharing out
// b.N operations instead would let the goroutines finish one after another.
func benchmark(b *testing.B, k Kind) {
	const round = 30 * time.Millisecond
	for _, c := range k.Cells(nil) {
		for _, lock := range k.Contenders {
			if !lock.Runs(c) {
				continue
			}
			b.Run(BenchmarkName(c, lock), func(b *testing.B) {
				defer trial.SetProcs(c.Procs)()
				rounds := map[string][]float64{}
				for b.Loop() {
					s, err := lock.Measure(b.Context(), c, round)
					if err != nil {
						b.Fatal(err)
					}
					for unit, value := range s.Metrics() {
						rounds[unit] = append(rounds[unit], value)
					}
				}
				for unit, values := range rounds {
					b.ReportMetric(report.Median(values), unit)
				}
			})
		}
	}
}
