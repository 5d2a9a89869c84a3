// Package trial times one round: a set of goroutines that repeat an operation for
// a while. It knows nothing of locks.
package trial

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lockkit/lockkit/internal/pad"
)

// A Trial is one round of work on fresh state. It runs once.
type Trial struct {
	Workers int
	// Work is a worker's whole life. It adds what it does to w.Ops.
	Work func(w *Worker)
	// Check reports whether the state is what ops operations should have left.
	Check func(ops int64) error

	// Bystanders run Other beside the workers. Their operations are counted apart.
	Bystanders int
	Other      func(w *Worker)

	// Lockstep says that each operation is the work of all workers together.
	Lockstep bool
	// LockThreads locks each goroutine to its thread for the round.
	LockThreads bool
}

// A Worker is one goroutine's part in a round.
type Worker struct {
	_     pad.Line
	ID    int
	Ops   int64
	Sink  uint64 // takes results, which keeps the compiler from dropping the work
	Waits *Waits // nil unless the round times its waits, or this is a bystander
	// Spans is nil unless the worker is the only one. It has the time of each batch
	// of Repeat, or whatever a worker that does not call Repeat puts there.
	Spans *Waits
	Idle  time.Duration // time in which it had nothing to do, which is no part of the cost
	// Stop is set once, when the round is over. Until then its line stays in every
	// core's cache, so that a loop can afford to load it for each operation.
	Stop *atomic.Bool

	deadline time.Time
	_        pad.Line
}

// Repeat calls batch, which returns how many operations it did, until the round
// is over. A batch should last some tens of microseconds, to dwarf a clock read.
// It must do at least one operation, so that a worker that starts late still counts.
func (w *Worker) Repeat(batch func() int) {
	left := time.Until(w.deadline)
	for over := false; !over; {
		w.Ops += int64(batch())
		before := left
		left = time.Until(w.deadline)
		if over = w.overWith(left); w.Spans != nil {
			w.Spans.Add(before - left)
		}
	}
}

// Over reads the clock and reports whether the round is over. The workers must
// look for themselves: while they keep every processor busy, no timer fires.
func (w *Worker) Over() bool { return w.overWith(time.Until(w.deadline)) }

func (w *Worker) overWith(left time.Duration) bool {
	if left <= 0 && !w.Stop.Load() {
		w.Stop.Store(true)
	}
	return w.Stop.Load()
}

// A Result is what a round measured. A figure that it cannot give is NaN.
type Result struct {
	Ops        int64
	Elapsed    time.Duration
	CPU        float64       // nanoseconds that the whole process ran, on all cores
	Fairness   float64       // Jain's index of the workers' operations
	OtherOps   int64         // the bystanders' operations
	Waits      *Waits        // nil unless timed
	OtherWaits *Waits        // those that the bystanders timed
	Spans      *Waits        // of a worker that is the only one
	Idle       time.Duration // the same
}

// Cost returns the elapsed nanoseconds for each operation, idle time aside.
func (r Result) Cost() float64 { return float64(max(r.Elapsed-r.Idle, 1)) / float64(r.Ops) }

// Run runs t for about d, and with timed set gives each worker a [Waits]. It
// fails if the work comes out wrong or ctx ends first.
func (t *Trial) Run(ctx context.Context, d time.Duration, timed bool) (Result, error) {
	if err := ctx.Err(); err != nil {
		return Result{}, err
	}
	var stop struct {
		_ pad.Line
		atomic.Bool
		_ pad.Line
	}
	var ready, working sync.WaitGroup
	gate, done := make(chan struct{}), make(chan time.Time, 1)
	workers := make([]Worker, t.Workers+t.Bystanders)
	for i := range workers {
		w, work := &workers[i], t.Work
		w.ID, w.Stop = i, &stop.Bool
		if i >= t.Workers {
			work = t.Other
		}
		if timed || i >= t.Workers {
			w.Waits = new(Waits)
		}
		if i == 0 && t.Workers == 1 {
			w.Spans = new(Waits)
		}
		ready.Add(1)
		working.Go(func() {
			if t.LockThreads {
				runtime.LockOSThread()
				defer runtime.UnlockOSThread()
			}
			ready.Done()
			<-gate
			work(w)
		})
	}
	go func() {
		working.Wait()
		done <- time.Now()
	}()
	ready.Wait()
	runtime.GC() // so that none falls into the round for the sake of the last one

	cpu, start := cpuTime(), time.Now()
	for i := range workers {
		workers[i].deadline = start.Add(d)
	}
	close(gate)
	end, err := await(ctx, d, &stop.Bool, done)
	if err != nil {
		return Result{}, err
	}
	r := Result{Elapsed: max(end.Sub(start), 1), CPU: cpuTime() - cpu}
	t.tally(&r, workers)
	return r, t.Check(r.Ops)
}

// await ends the round after d and returns when the workers finished. Its timer
// is for workers that wait too much to get through a batch.
func await(ctx context.Context, d time.Duration, stop *atomic.Bool, done <-chan time.Time) (time.Time, error) {
	timer := time.AfterFunc(d, func() { stop.Store(true) })
	defer timer.Stop()
	select {
	case end := <-done:
		return end, nil
	case <-ctx.Done():
	}
	stop.Store(true)
	select {
	case <-done:
	case <-time.After(time.Second): // a lock that hangs must not cost the results so far
	}
	return time.Time{}, ctx.Err()
}
