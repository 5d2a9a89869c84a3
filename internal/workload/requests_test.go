package workload

import (
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/workload/trial"
)

func TestServiceCountsOverlapOnceAndPausesNot(t *testing.T) {
	var s service
	latencies := new(trial.Waits)
	for _, v := range []*wave{
		{start: 0, ends: []time.Duration{3, 5}, running: true},
		{start: 2, ends: []time.Duration{4, 3}, running: true},    // within the first
		{start: 4, ends: []time.Duration{11, 6}, running: true},   // outlasts it
		{start: 20, ends: []time.Duration{21, 22}, running: true}, // after a pause
		{start: 30, ends: []time.Duration{99, 99}},                // never launched
	} {
		s.finish(v, latencies)
	}
	if s.busy != 13 || latencies.Longest() != 7 {
		t.Errorf("busy for %d with a longest latency of %v, want 13 and 7", s.busy, latencies.Longest())
	}
}

// A slowReader makes every read, and no write, wait.
type slowReader struct{ sync.RWMutex }

const readDelay = 2 * time.Millisecond

func (l *slowReader) RLock() {
	time.Sleep(readDelay)
	l.RWMutex.RLock()
}

func TestTheReaderAmongWritersIsTimed(t *testing.T) {
	lock := Contender{New: func(c Cell) (*trial.Trial, error) { return RWLockerTrial(c, new(slowReader)), nil }}
	s, err := lock.Measure(t.Context(), cellNamed(t, RW(), "writers-20", 2), moment)
	if err != nil || !(s.Read >= float64(readDelay/2)) {
		t.Errorf("got a median wait of %v ns and %v, want about %v or more", s.Read, err, readDelay)
	}
}
