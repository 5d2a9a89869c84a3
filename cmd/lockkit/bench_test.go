package main

import (
	"context"
	"os"
	"strings"
	"testing"

	"golang.org/x/perf/benchfmt"
)

func TestBenchReportsEveryKind(t *testing.T) {
	for flags, want := range map[string]string{
		"-workloads map -fit-quota":                           "map × 2",
		"-workloads grid-120-900":                             "work of 120 inside the lock, 900 outside",
		"-kind rw -workloads writers -v":                      "A read's median wait",
		"-workloads quiet-10 -locks sync -v":                  "quiet-10 × 1",
		"-kind rw -workloads writes-1":                        "seqlock",
		"-kind barrier -workloads work-200 -format html":      "<td>waitgroup</td>",
		"-kind special -workloads uncontended -locks biased ": "biased",
	} {
		status, stdout, stderr := lockkit(t.Context(), "bench -time 1ms -rounds 1 -goroutines 2 "+flags)
		if status != 0 || stderr != "" || !strings.Contains(stdout, want) || !strings.Contains(stdout, "Recommendation") {
			t.Errorf("%s: status %d, stderr %q, stdout:\n%s", flags, status, stderr, stdout)
		}
	}
}

func TestBenchfmtReadsTheGoFormat(t *testing.T) {
	_, stdout, stderr := lockkit(t.Context(), "bench -time 1ms -rounds 2 -workloads lru -goroutines 2 -locks mcs -format go")
	rounds := map[string]int{}
	for reader := benchfmt.NewReader(strings.NewReader(stdout), "stdout"); reader.Scan(); {
		result, ok := reader.Result().(*benchfmt.Result)
		if !ok {
			t.Fatal(reader.Result())
		}
		base, parts := result.Name.Parts()
		cost, _ := result.Value("sec/op")
		_, timed := result.Value("longest-wait-sec")
		if string(base) != "Mutex" || string(parts[0]) != "/workload=lru" || cost <= 0 || !timed || result.GetConfig("goos") == "" {
			t.Errorf("read %s with %v", result.Name, result.Values)
		}
		rounds[string(parts[2])]++
	}
	if len(rounds) != 3 || rounds["/lock=sync"] != 2 || rounds["/lock=mcs"] != 2 || rounds["/lock=channel"] != 2 {
		t.Errorf("read %v from\n%s%s", rounds, stdout, stderr)
	}
}

func TestInterruptedBenchStillReports(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	status, stdout, stderr := lockkit(ctx, "bench -time 1h")
	if status != exitInterrupted || !strings.Contains(stdout, "Interrupted: this covers 0 of") || stderr != "lockkit bench: interrupted\n" {
		t.Errorf("status %d, stderr %q, stdout:\n%s", status, stderr, stdout)
	}
}

func TestBenchDrawsAChart(t *testing.T) {
	t.Chdir(t.TempDir())
	const line = "bench -time 1ms -rounds 1 -workloads lru -chart "
	status, _, stderr := lockkit(t.Context(), line+"chart.svg")
	chart, _ := os.ReadFile("chart.svg")
	if status != 0 || !strings.HasPrefix(string(chart), "<svg") || !strings.Contains(string(chart), "lru × 8") {
		t.Fatalf("status %d, stderr %q, chart:\n%s", status, stderr, chart)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	lockkit(ctx, line+"chart.svg")
	lockkit(ctx, line+"other.svg")
	files, _ := os.ReadDir(".")
	if after, _ := os.ReadFile("chart.svg"); string(after) != string(chart) || len(files) != 1 {
		t.Errorf("interrupted runs left %v, and the chart:\n%s", files, after)
	}

	if status, stdout, stderr := lockkit(t.Context(), line+"missing/chart.svg"); status != exitUsage || stdout != "" || !strings.Contains(stderr, "-chart") {
		t.Errorf("status %d, stdout %q, stderr %q", status, stdout, stderr)
	}
}
