package bench

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/bench/lineup"
	"github.com/lockkit/lockkit/internal/workload"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

func plan(t *testing.T, kind, locks, workloads string, goroutines ...int) *Plan {
	t.Helper()
	o := Defaults()
	o.Kind, o.Locks, o.Workloads, o.Goroutines = kind, strings.Fields(locks), strings.Fields(workloads), goroutines
	p, err := NewPlan(o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func lockNames(locks []workload.Contender) string {
	return strings.Join(namesOf(locks, func(c workload.Contender) string { return c.Name }), " ")
}

func TestPlanSelects(t *testing.T) {
	for _, c := range []struct {
		plan         *Plan
		cells        int
		firstCellHas string
	}{
		{plan(t, "mutex", "", "grid"), 15, "sync auto"},
		{plan(t, "mutex", "TTAS ttas", "survey"), 3, "sync ttas"},
		{plan(t, "mutex", "mcs", "uncontended lru", 3, 2, 3), 3, "sync mcs channel"},
		{plan(t, "mutex", "", "grid-120-900"), 3, "sync auto"},
		{plan(t, "rw", "", "writers"), 2, "sync auto"},
		{plan(t, "RW", "", "mixed"), 16, "sync auto seqlock rcu pointer"},
		{plan(t, "rw", "reader_pref", "writes-0.1", 2), 1, "sync reader-pref"},
		{plan(t, "barrier", "", "work-200", 500), 1, "sync auto waitgroup"},
		{plan(t, "special", "peterson fast", "grid-20-20", 8, 2), 2, "sync peterson fast"},
	} {
		if got := lockNames(c.plan.locksOn(c.plan.cells[0])); len(c.plan.cells) != c.cells || got != c.firstCellHas {
			t.Errorf("planned %v with %q, want %d cells with %q", c.plan.cells, got, c.cells, c.firstCellHas)
		}
	}
}

func TestDefaultRunsPlanUnderAMinute(t *testing.T) {
	for _, k := range lineup.Kinds() {
		p := plan(t, k.Name, "", "")
		var total time.Duration
		for _, c := range p.cells {
			for _, lock := range p.locksOn(c) {
				total += time.Duration(p.rounds) * p.time
				if lock.Timed(c) || c.Bursty() {
					total += time.Duration(p.rounds) * p.time
				}
			}
		}
		if total > 52*time.Second {
			t.Errorf("%s: the rounds alone take %v", k.Name, total)
		}
	}
}

// scripted returns a plan of two cells whose locks call event in place of working.
func scripted(t *testing.T, event func(lock string) error) *Plan {
	p := plan(t, "mutex", "auto tas", "grid-1-0 grid-20-20", 1)
	p.rounds, p.time = 4, time.Millisecond
	for i, lock := range p.locks {
		p.locks[i].New = func(workload.Cell) (*trial.Trial, error) {
			err := event(lock.Name)
			return &trial.Trial{Workers: 1, Work: func(w *trial.Worker) { w.Ops = 1 }, Check: func(int64) error { return err }}, nil
		}
	}
	return p
}

func TestRoundsInterleaveAndRotate(t *testing.T) {
	var order []string
	if _, err := scripted(t, func(lock string) error { order = append(order, lock); return nil }).Run(t.Context(), nil); err != nil {
		t.Fatal(err)
	}
	cell := strings.Fields("sync auto tas  auto tas sync  tas sync auto  sync auto tas")
	if !slices.Equal(order, slices.Repeat(cell, 2)) {
		t.Errorf("ran %v", order)
	}
}

func TestInterruptKeepsWholeRounds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	calls := 0
	r, err := scripted(t, func(string) error {
		if calls++; calls == 17 {
			cancel()
		}
		return nil
	}).Run(ctx, nil)
	if !errors.Is(err, context.Canceled) || len(r.Results) != 15 || !strings.HasPrefix(r.Notes[len(r.Notes)-1], "Interrupted") {
		t.Errorf("got %v, %d results and notes %q; want the 15 of five whole rounds", err, len(r.Results), r.Notes)
	}
}

func TestWrongResultIsAnError(t *testing.T) {
	r, err := scripted(t, func(lock string) error {
		if lock == "tas" {
			return errors.New("lost")
		}
		return nil
	}).Run(t.Context(), nil)
	if err == nil || err.Error() != "tas failed on grid-1-0 × 1: lost" || !strings.HasPrefix(r.Recommendation[0], "None") {
		t.Errorf("got %v, and the recommendation %q", err, r.Recommendation)
	}
}
