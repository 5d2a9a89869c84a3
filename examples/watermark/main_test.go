package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestEachWindowIsReportedOnceAndWhole(t *testing.T) {
	var counts [windows]int
	for worker := range workers {
		for _, time := range partition(worker) {
			counts[time/width]++
		}
	}
	var want []string
	for window, n := range counts {
		want = append(want, fmt.Sprintf("minute %d: %d events\n", window, n))
	}
	var out strings.Builder
	run(&out)
	if got := slices.Sorted(strings.Lines(out.String())); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheSlowestWorkerHoldsTheWatermark(t *testing.T) {
	var reported []int64
	s := newStream(func(window, _ int64) { reported = append(reported, window) })
	for worker := 1; worker < workers; worker++ {
		s.consume(worker, partition(worker))
	}
	s.closeBelow(s.reached.WriteAndF(0, 3*width-1))
	if !slices.Equal(reported, []int64{0, 1}) {
		t.Errorf("reported windows %v, want 0 and 1", reported)
	}
}
