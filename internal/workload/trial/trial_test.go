package trial

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"
)

func noCheck(int64) error { return nil }

func TestRunAddsUpTheWorkers(t *testing.T) {
	wrong := errors.New("wrong")
	var checked int64
	round := Trial{
		Workers: 4, Bystanders: 2,
		Work: func(w *Worker) {
			w.Ops = []int64{6, 6, 0, 0}[w.ID]
			w.Waits.Add(time.Duration(w.ID))
		},
		Other: func(w *Worker) { w.Ops = 50 },
		Check: func(ops int64) error { checked = ops; return wrong },
	}
	r, err := round.Run(t.Context(), time.Hour, true)
	if !errors.Is(err, wrong) || checked != 12 {
		t.Errorf("checked %d operations with error %v, want 12 and the check's error", checked, err)
	}
	if r.Ops != 12 || r.OtherOps != 100 || r.Fairness != 0.5 || r.Waits.Longest() != 3 || r.Waits.Quantile(0.5) != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestRoundEndsWithoutTheTimer(t *testing.T) {
	defer SetProcs(1)()
	round := Trial{Workers: 3, Check: noCheck, Work: func(w *Worker) { w.Repeat(func() int { return 1 }) }}
	r, err := round.Run(t.Context(), time.Millisecond, false)
	if err != nil || r.Elapsed < time.Millisecond || r.Ops < 3 || r.Waits != nil {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestRoundEndsWithoutTheClock(t *testing.T) {
	round := Trial{Workers: 2, Check: noCheck, Work: func(w *Worker) {
		for !w.Stop.Load() {
			time.Sleep(time.Microsecond)
		}
	}}
	if r, err := round.Run(t.Context(), time.Millisecond, false); err != nil || r.Elapsed < time.Millisecond {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestCancelAbandonsAWorkerThatHangs(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	round := Trial{Workers: 1, Check: noCheck, Work: func(*Worker) {
		cancel()
		<-t.Context().Done()
	}}
	if _, err := round.Run(ctx, time.Hour, false); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want the context's error", err)
	}
}

func TestSetProcsRestores(t *testing.T) {
	before := runtime.GOMAXPROCS(0)
	restore := SetProcs(1)
	during := runtime.GOMAXPROCS(0)
	restore()
	if after := runtime.GOMAXPROCS(0); during != 1 || after != before {
		t.Errorf("GOMAXPROCS went %d, %d, %d", before, during, after)
	}
}

func TestQuantilesAreWithinAnEighth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var waits Waits
	if !math.IsNaN(waits.Longest()) {
		t.Error("an empty histogram has a longest wait")
	}
	exact := []time.Duration{0, math.MaxInt64}
	for len(exact) < 1024 {
		exact = append(exact, time.Duration(random.Int64()>>random.IntN(63)))
	}
	for _, d := range exact {
		waits.Add(d)
	}
	slices.Sort(exact)
	for i, d := range exact {
		if got, want := waits.Quantile(float64(i+1)/1024), float64(d); got < want/1.125 || got > want*1.125 {
			t.Fatalf("quantile %d/1024 is %g, want %g", i+1, got, want)
		}
	}
}
