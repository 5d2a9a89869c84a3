package main

import (
	"context"
	"errors"
	"strings"
	"testing"
)

// lockkit runs a command line in this process.
func lockkit(ctx context.Context, line string) (status int, stdout, stderr string) {
	var out, errs strings.Builder
	status = run(ctx, strings.Fields(line), &out, &errs)
	return status, out.String(), errs.String()
}

func TestBadCommandLines(t *testing.T) {
	for line, want := range map[string]string{
		"":                           "Usage",
		"bnech":                      `did you mean "bench"?`,
		"help inof":                  `did you mean "info"?`,
		"frobnicate":                 `"frobnicate"; the commands are`,
		"check -format xml":          "want text or json",
		"check -wait 0s":             "-wait 0s: want at least 1ms",
		"check -run (":               "-run: error parsing",
		"build -check -locks mcs":    "leave out -locks",
		"info extra":                 `unexpected argument "extra"`,
		"bench rw":                   `unexpected argument "rw"`,
		"bench -speed":               "-speed",
		"bench -kind":                "-kind",
		"bench -kind barier":         `-kind: unknown kind "barier"; did you mean "barrier"?`,
		"bench -locks auto,tiket":    `-locks: unknown mutex lock "tiket"; did you mean "ticket"?`,
		"bench -locks auto,":         "-locks",
		"bench -kind rw -locks mcs":  "-locks",
		"bench -workloads gird":      `-workloads: unknown mutex workload "gird"; did you mean "grid"?`,
		"bench -goroutines 0":        "-goroutines",
		"bench -goroutines 2,x":      "-goroutines",
		"bench -goroutines 10001":    "-goroutines",
		"bench -time 5":              "-time",
		"bench -time -1s":            "-time",
		"bench -rounds 0":            "-rounds",
		"bench -format pdf":          "-format",
		"bench -fit-quota=sometimes": "-fit-quota",

		"bench -workloads survey -goroutines 3":                             "-workloads",
		"bench -kind special -workloads grid -locks peterson -goroutines 3": "-locks",
	} {
		if status, stdout, stderr := lockkit(t.Context(), line); status != exitUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("lockkit %s: status %d, stdout %q, stderr %q; want status 2 and %q", line, status, stdout, stderr, want)
		}
	}
}

func TestHelpAndInfo(t *testing.T) {
	for line, want := range map[string]string{
		"help": "Commands:", "-h": "Commands:", "help bench": "-fit-quota", "bench -h": "-fit-quota",
		"info -h": "Usage: lockkit info", "info": "node ",
		"version": " go1.", "help try": "-timeout duration",
	} {
		if status, stdout, stderr := lockkit(t.Context(), line); status != 0 || stderr != "" || !strings.Contains(stdout, want) {
			t.Errorf("lockkit %s: status %d, stdout %q, stderr %q; want %q", line, status, stdout, stderr, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestFailedWriteIsAFailure(t *testing.T) {
	var stderr strings.Builder
	if status := run(t.Context(), []string{"info"}, fullDisk{}, &stderr); status != exitFailure || !strings.Contains(stderr.String(), "disk full") {
		t.Errorf("status %d, stderr %q", status, &stderr)
	}
}
