package lineup

import (
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

func BenchmarkMutex(b *testing.B)   { benchmark(b, mutex()) }
func BenchmarkBarrier(b *testing.B) { benchmark(b, barrier()) }
func BenchmarkSpecial(b *testing.B) { benchmark(b, special()) }

func BenchmarkRW(b *testing.B) {
	k := rw()
	k.Contenders = append(k.Contenders, workload.Contender{Name: "xsync", Untimed: true, Fits: lockless, New: func(c workload.Cell) (*trial.Trial, error) {
		mu, data := xsync.NewRBMutex(), workload.NewAlone[workload.Record]()
		loop := func(mu *xsync.RBMutex, g *workload.Sharer) int {
			g.Data = data
			return shareXsync(mu, g)
		}
		return workload.ValueTrial(c, mu, loop, func() workload.Record { return *data }), nil
	}})
	benchmark(b, k)
}

// shareXsync is shareSync, but for the token.
func shareXsync(mu *xsync.RBMutex, g *workload.Sharer) (ops int) {
	own := g.Sink
	for more := true; more; more = g.More(ops) {
		if g.WritesNext() {
			mu.Lock()
			*g.Data = g.Data.After(g.In)
			mu.Unlock()
		} else {
			token := mu.RLock()
			own = g.Read(g.Data, own)
			mu.RUnlock(token)
		}
		own = workload.Work(own, g.Out)
		ops++
	}
	g.Sink = own
	return ops
}

func benchmark(b *testing.B, k workload.Kind) {
	for _, c := range k.Cells(nil) {
		for _, lock := range k.Contenders {
			if !lock.Runs(c) {
				continue
			}
			b.Run(workload.BenchmarkName(c, lock), func(b *testing.B) {
				medians, err := lock.Benchmark(b.Context(), c, b.Loop)
				if err != nil {
					b.Fatal(err)
				}
				for unit, value := range medians {
					b.ReportMetric(value, unit)
				}
			})
		}
	}
}
