// Watermark closes the time windows of a stream that several workers consume at
// their own pace.
//
// Each worker publishes the event time that it has reached. The minimum of those is
// the watermark: no earlier event can still arrive, so the windows below it are
// complete. A WriteAndFArray gives a worker the watermark as of its own write, and
// a worker that is descheduled in the middle of one blocks nobody else's.
package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"

	"github.com/lockkit/lockkit/nonblocking"
)

const (
	workers = 4
	windows = 5
	width   = 60_000 // of a window, in milliseconds of event time
	never   = math.MaxInt64
)

// A stream counts events in windows, and reports each window once it is complete.
type stream struct {
	reached *nonblocking.WriteAndFArray[int64]
	counts  [windows]atomic.Int64
	closed  atomic.Int64 // how many windows have been taken for reporting
	report  func(window, events int64)
}

func newStream(report func(window, events int64)) *stream {
	s := &stream{
		reached: nonblocking.NewWriteAndFArray(workers, never, func(a, b int64) int64 { return min(a, b) }),
		report:  report,
	}
	for worker := range workers {
		s.reached.WriteAndF(worker, 0) // one that has yet to start holds the watermark too
	}
	return s
}

// consume counts one worker's events, whose times are in order.
func (s *stream) consume(worker int, times []int64) {
	for _, t := range times {
		s.counts[t/width].Add(1)
		s.closeBelow(s.reached.WriteAndF(worker, t))
	}
	s.closeBelow(s.reached.WriteAndF(worker, never))
}

func (s *stream) closeBelow(watermark int64) {
	complete := min(watermark/width, windows)
	for window := s.closed.Load(); window < complete; window = s.closed.Load() {
		if s.closed.CompareAndSwap(window, window+1) {
			s.report(window, s.counts[window].Load())
		}
	}
}

// partition makes up the times of one worker's events.
func partition(worker int) (times []int64) {
	random := rand.New(rand.NewPCG(1, uint64(worker)))
	for t := int64(0); t < windows*width; t += 1 + random.Int64N(100) {
		times = append(times, t)
	}
	return times
}

func run(out io.Writer) {
	var reports nonblocking.Queue[string] // so that no worker waits for the terminal
	s := newStream(func(window, events int64) {
		reports.Enqueue(fmt.Sprintf("minute %d: %d events", window, events))
	})
	var wg sync.WaitGroup
	for worker := range workers {
		wg.Go(func() { s.consume(worker, partition(worker)) })
	}
	wg.Wait()
	for line, ok := reports.Dequeue(); ok; line, ok = reports.Dequeue() {
		fmt.Fprintln(out, line)
	}
}

func main() { run(os.Stdout) }
