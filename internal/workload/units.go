package workload

import (
	"fmt"
	"runtime"
	"sync/atomic"

	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

const multiplier = 6364136223846793005

// Work does units of work on x. Each step needs the one before, and takes about
// a nanosecond.
func Work(x uint64, units int) uint64 {
	for range units {
		x = x*multiplier + 1
	}
	return x
}

// afterWork returns Work(0, units) in logarithmic time, by squaring the step.
func afterWork(units uint64) (x uint64) {
	for mul, add := uint64(multiplier), uint64(1); units > 0; units >>= 1 {
		if units&1 != 0 {
			x = x*mul + add
		}
		mul, add = mul*mul, add*mul+add
	}
	return x
}

// checkWord verifies a word that should have had units of work from each of
// sections. No value comes twice in 2^64 steps, so a lost update always shows.
func checkWord(x uint64, sections int64, units int) error {
	if want := afterWork(uint64(sections) * uint64(units)); x != want {
		return fmt.Errorf("after %d sections the shared word is %#x, want %#x: an update was lost", sections, x, want)
	}
	return nil
}

// batchUnits is the work that a goroutine does between looks at the clock.
const batchUnits = 50_000

// opUnits returns roughly how much work one operation is, the lock's included.
func (w Workload) opUnits() int { return w.in + w.out + 10 }

// batch returns how many operations a goroutine does in one call of its loop.
func (w Workload) batch() int {
	if w.takes > 0 {
		return w.takes
	}
	return max(1, batchUnits/w.opUnits())
}

// A Pace is what every measured loop needs besides its data.
type Pace struct {
	Sink  uint64 // takes results, which keeps the compiler from dropping the work
	batch int
	stop  *atomic.Bool
}

// More reports whether a loop that has done ops operations is to do another.
func (p *Pace) More(ops int) bool { return ops < p.batch && !p.stop.Load() }

func (c Cell) pace(stop *atomic.Bool) Pace { return Pace{batch: c.batch(), stop: stop} }

// padded is a value with cache lines to itself.
type padded[T any] struct {
	_ pad.Line
	v T
	_ pad.Line
}

// Alone returns a pointer to a copy of v that shares no cache line.
func Alone[T any](v T) *T { return &(&padded[T]{v: v}).v }

// NewAlone returns a pointer to a zero T that shares no cache line.
func NewAlone[T any]() *T { return &new(padded[T]).v }

// A dice is one goroutine's source of random numbers.
type dice uint64

func (d *dice) roll(n int) int {
	*d = dice(Work(uint64(*d), 1))
	return int(uint64(*d) >> 32 * uint64(n) >> 32)
}

// hog computes, and gives up its processor only when preempted.
func hog(w *trial.Worker) {
	w.Repeat(func() int {
		w.Sink = Work(w.Sink, batchUnits)
		return batchUnits
	})
}

// politeHog computes, and lets others run between its batches.
func politeHog(w *trial.Worker) {
	w.Repeat(func() int {
		runtime.Gosched()
		w.Sink = Work(w.Sink, batchUnits)
		return batchUnits
	})
}
