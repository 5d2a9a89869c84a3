package workload

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

const (
	burstPeriod = 2 * time.Millisecond
	// A burst does not wait for the ones before it, until so many are unfinished.
	// That bounds the memory and the time of a round that is overloaded.
	burstsInFlight = 8

	requestAbout = "a request: TAKES times IN inside the lock, OUT outside; "
)

// burst returns a server that is not saturated: so many requests arrive in each period.
func burst(requests, takes, in, out int) Workload {
	return Workload{
		pattern: "burst-TAKES-IN-OUT", about: requestAbout + "a burst every 2 ms",
		Goroutines: []int{requests}, takes: takes, in: in, out: out, period: burstPeriod,
	}.named()
}

// flood returns a server that is overloaded: requests start faster than they finish.
func flood() Workload {
	return Workload{
		pattern: "flood-TAKES-IN-OUT", about: requestAbout + "all start at once",
		Goroutines: []int{40_000}, takes: 10, in: 20,
	}.named()
}

// never is the stop flag of requests, which always finish.
var never = NewAlone[atomic.Bool]()

// requests returns how many requests of c can be unfinished at once.
func (c Cell) requests() int {
	switch {
	case c.Bursty():
		return burstsInFlight * c.N
	case c.Flood():
		return c.N
	}
	return 0
}

// A wave is the requests that arrive together.
type wave struct {
	start      time.Duration
	ends       []time.Duration // of each request
	requests   []func()        // made once, so that starting a wave allocates nothing
	unfinished sync.WaitGroup
	running    bool
}

// requestTrial sets up waves of c.N goroutines that each call serve once, with a
// number below c.requests() that no other unfinished one has.
func requestTrial(c Cell, serve func(request int), check func(ops int64) error) *trial.Trial {
	waves := make([]wave, c.requests()/c.N)
	for n := range waves {
		v := &waves[n]
		v.ends, v.requests = make([]time.Duration, c.N), make([]func(), c.N)
		for i := range v.requests {
			v.requests[i] = func() {
				serve(n*c.N + i)
				v.ends[i] = rt.Now()
				v.unfinished.Done()
			}
		}
	}
	return &trial.Trial{Workers: 1, Check: check, Work: func(w *trial.Worker) {
		begin := rt.Now()
		var served service
		n := 0
		for over := false; !over; over = w.Over() {
			v := &waves[n%len(waves)]
			time.Sleep(begin + time.Duration(n)*c.period - rt.Now())
			v.launch()
			w.Ops += int64(c.N) * int64(c.takes)
			n++
			served.finish(&waves[n%len(waves)], w.Spans)
		}
		for i := range waves { // the oldest first
			served.finish(&waves[(n+i)%len(waves)], w.Spans)
		}
		w.Idle = rt.Now() - begin - served.busy
	}}
}

func (v *wave) launch() {
	v.unfinished.Add(len(v.requests))
	v.running, v.start = true, rt.Now()
	for _, request := range v.requests {
		go request()
	}
}

// A service adds up the time in which some request was unfinished.
type service struct{ busy, until time.Duration }

// finish waits for v, and records its latencies. Waves must come in the order of their starts.
func (s *service) finish(v *wave, latencies *trial.Waits) {
	if !v.running {
		return
	}
	v.unfinished.Wait()
	v.running = false
	for _, end := range v.ends {
		latencies.Add(end - v.start)
	}
	end := max(slices.Max(v.ends), s.until)
	s.busy += end - max(v.start, s.until)
	s.until = end
}
