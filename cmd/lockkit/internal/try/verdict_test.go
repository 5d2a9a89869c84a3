package try

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

func TestRecommendation(t *testing.T) {
	failed := []float64{-1}
	for _, c := range []struct {
		name    string
		rounds  int
		flavors [][]float64 // each one's cost on each benchmark, where the baseline's is 100
		want    string
	}{
		{"the faster of two", 6, [][]float64{{80, 100}, {50, 100}}, "Use f1 "},
		{"no loss beats more gain", 6, [][]float64{{10, 120}, {90, 100}}, "Use f1 "},
		{"a trade", 6, [][]float64{{10, 120}}, "Stay with sync, unless"},
		{"slower", 6, [][]float64{{150, 100}}, "Stay with sync: no flavor is clearly"},
		{"a steady but tiny gain", 6, [][]float64{{98, 98}}, "Stay with sync: no flavor is clearly"},
		{"too few rounds", 3, [][]float64{{10, 10}}, "-count 4"},
		{"the fastest failed", 6, [][]float64{slices.Concat([]float64{1, 1}, failed), {90, 90}}, "Use f1 "},
		{"all failed", 6, [][]float64{slices.Concat([]float64{1, 1}, failed)}, "no flavor got through"},
	} {
		cmp := &comparison{trial: &trial{workspace: new(workspace.Workspace)}}
		for i, costs := range append([][]float64{{100, 100}}, c.flavors...) {
			k := &contender{flavor: flavor{name: fmt.Sprint("f", i-1)}, costs: map[benchmark][]float64{}}
			if i == 0 {
				k.name = baseline
			}
			if len(costs) > 2 {
				k.problem = errors.New("failed")
			}
			cmp.contenders = append(cmp.contenders, k)
			for cmp.rounds = 0; cmp.rounds < c.rounds; cmp.rounds++ {
				var out transcript
				jitter := float64(cmp.rounds) / 100
				fmt.Fprintf(&out, "BenchmarkA 1 %v ns/op\nBenchmarkB 1 %v ns/op\n", costs[0]+jitter, costs[1]+jitter)
				cmp.record(k, "p", &out)
			}
		}
		if got := cmp.report(true).Recommendation[0]; !strings.Contains(got, c.want) {
			t.Errorf("%s: %q, want %q", c.name, got, c.want)
		}
	}
}

func TestTranscriptKeepsTheFailure(t *testing.T) {
	var out transcript
	fmt.Fprint(&out, strings.Repeat("chatter\n", 100), strings.Repeat("x", 3*maxLine), "BenchmarkA/n=1-2 \t 10\t 5.5 ns/op")
	fmt.Fprint(&out, "\t 3 B/op\r\nBenchmarkB\n    b_test.go:1: why\n--- FAIL: BenchmarkB\n", strings.Repeat("later\n", 100))
	out.finish(0)
	if len(out.results) != 1 || out.results[0].Name != "A/n=1-2" || nanosPerOp(out.results[0]) != 5.5 {
		t.Errorf("results: %+v", out.results)
	}
	expect(t, out.excerpt(), `^b_test.go:1: why --- FAIL: BenchmarkB( later){10}$`)
}

func TestFlavorsSwapTheirOwnKind(t *testing.T) {
	flavors, err := parseFlavors([]string{"MCS", "sync", "reader_pref", "tas+striped", "sync+auto", "auto", "mcs"})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, f := range flavors {
		got = append(got, f.name+": "+f.typeNames())
	}
	want := []string{
		"mcs: queuelock.MCS", "reader-pref: rwlock.ReaderPref", "tas+striped: spinlock.TAS, rwlock.Striped",
		"sync+auto: adaptive.RWMutex", "auto: adaptive.Mutex, adaptive.RWMutex",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}
