package lineup

import (
	"math"
	"testing"
	"time"
)

// Each lock runs a share of the workloads, and each workload is run by some lock.
func TestEverythingRuns(t *testing.T) {
	for _, k := range Kinds() {
		stride := 3
		if testing.Short() {
			stride = min(len(k.Contenders), len(k.Cells([]int{2})))
		}
		for i, c := range k.Cells([]int{2}) {
			for j, lock := range k.Contenders {
				if (i+j)%stride != 0 || !lock.Runs(c) {
					continue
				}
				s, err := lock.Measure(t.Context(), c, 200*time.Microsecond)
				if err != nil || s.Ops < 1 || !(s.Cost > 0) || lock.Timed(c) == math.IsNaN(s.Longest) || s.Tail > s.Longest || !lock.Untimed && !(s.P99 >= 0) {
					t.Errorf("%s: %s on %v: got %+v, %v", k.Name, lock.Name, c, s, err)
				}
			}
		}
	}
}
