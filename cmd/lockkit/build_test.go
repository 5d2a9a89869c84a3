package main

import (
	"strings"
	"testing"
)

func TestBuildNamesTheBadFlag(t *testing.T) {
	for line, want := range map[string]string{
		"-locks msc":     `did you mean "mcs"?`,
		"-locks all":     `unknown flavor "all"`,
		"-locks tas,mcs": "unknown flavor",
		"-deps ,":        "-deps",
		"-tags a;b":      "-tags",
		"-overlay x":     "-overlay",
		". -o app":       `"-o" is not a package`,
	} {
		if status, stdout, stderr := lockkit(t.Context(), "build "+line); status != exitUsage || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("build %s: status %d, stderr %q; want status %d and %q", line, status, stderr, exitUsage, want)
		}
	}
}
