package trial

import (
	"math"
	"math/bits"
	"time"

	"github.com/lockkit/lockkit/internal/pad"
)

// Each doubling of the wait has 1<<fineBits buckets.
const fineBits = 3

// Waits is a histogram of one goroutine's waits, exact to an eighth.
type Waits struct {
	_       pad.Line
	count   int64
	longest time.Duration
	buckets [(64 - fineBits) << fineBits]int64
	_       pad.Line
}

// Add records a wait.
func (w *Waits) Add(d time.Duration) {
	d = max(d, 0)
	w.count++
	w.longest = max(w.longest, d)
	shift := max(bits.Len64(uint64(d))-fineBits-1, 0)
	w.buckets[shift<<fineBits+int(d>>shift)]++
}

// Longest returns the longest wait in nanoseconds, or NaN if there was none.
func (w *Waits) Longest() float64 { return w.Quantile(1) }

// Quantile returns, in nanoseconds, a wait that a share q of the waits did not
// exceed, or NaN if there was none.
func (w *Waits) Quantile(q float64) float64 {
	if w == nil || w.count == 0 {
		return math.NaN()
	}
	i, left := 0, int64(math.Ceil(q*float64(w.count)))
	for ; left > w.buckets[i]; i++ {
		left -= w.buckets[i]
	}
	shift := max(i>>fineBits-1, 0)
	bottom := uint64(i-shift<<fineBits) << shift
	top := min(bottom+1<<shift-1, uint64(w.longest))
	// Take the bucket's waits as evenly spread, or ratios would move in steps of an eighth.
	return float64(top) - float64(top-bottom)*float64(w.buckets[i]-left)/float64(w.buckets[i])
}

// merged adds other to w and returns it, or returns other if w is nil.
func merged(w, other *Waits) *Waits {
	if w == nil {
		return other
	}
	w.count += other.count
	w.longest = max(w.longest, other.longest)
	for i := range other.buckets {
		w.buckets[i] += other.buckets[i]
	}
	return w
}
