package workload

import (
	"fmt"
	"strings"
	"testing"
)

func TestShapes(t *testing.T) {
	mutex := Mutex(2)
	for _, c := range []struct {
		kind       Kind
		name       string
		goroutines []int
		want       string // the cells, or part of the error
	}{
		{mutex, "grid-120-900", nil, "[grid-120-900 × 2 grid-120-900 × 8 grid-120-900 × 256]"},
		{mutex, "Grid_020_20", []int{3}, "[grid-20-20 × 3]"},
		{mutex, "quiet-7", []int{3}, "[quiet-7 × 1]"},
		{mutex, "burst-3-40-50", []int{9}, "[burst-3-40-50 × 9]"},
		{mutex, "flood-1000-1000-0", nil, "[flood-1000-1000-0 × 990]"},
		{RW(), "writes-2.5-30-40", []int{4}, "[writes-2.5-30-40 × 4]"},
		{Barrier(2), "work-77", []int{4}, "[work-77 × 4]"},

		{mutex, "grid-120", nil, "want grid-IN-OUT"},
		{mutex, "grid-1000001-0", nil, "IN in grid-IN-OUT must be a whole number from 0 to 1000000"},
		{mutex, "grid-1-99999999999999999999", nil, "OUT in grid-IN-OUT must be"},
		{mutex, "burst-0-1-1", nil, "TAKES in burst-TAKES-IN-OUT must be a whole number from 1 to 1000"},
		{mutex, "burst-1000-1000-1", nil, "must be at most 1000000"},
		{mutex, "threads-1-1", []int{1001}, "at most 1000 goroutines"},
		{mutex, "gird-1-2", nil, "or any shape: quiet-IN, burst-TAKES-IN-OUT, grid-IN-OUT"},
		{RW(), "writes-101", nil, "from 0 to 100"},
		{RW(), "writes-1e1", nil, "from 0 to 100"},
	} {
		cells, err := c.kind.Select([]string{c.name}, c.goroutines)
		if got := fmt.Sprint(cells, err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAShapeDoesItsWork(t *testing.T) {
	c := cellNamed(t, Mutex(2), "burst-3-40-50", 9)
	if c.takes != 3 || c.in != 40 || c.out != 50 || c.Group != "burst" || !c.Bursty() {
		t.Errorf("got %+v", c.Workload)
	}
}
