package main

import (
	"strings"
	"testing"
)

func TestTryNamesTheBadFlag(t *testing.T) {
	for line, want := range map[string]string{
		"-locks msc":            `-locks: unknown flavor "msc"; did you mean "mcs"?`,
		"-locks sync":           "-locks: sync is the unchanged code",
		"-locks striped+mcs":    "-locks: in",
		"-locks mcs+":           "-locks: in",
		"-locks mcs,tas -diff":  "-locks names 2 flavors",
		"-only ,":               "-only",
		"-bench (":              "-bench",
		"-run [":                "-run",
		"-skip [":               "-skip",
		"-benchtime 5":          "needs a unit: 5s",
		"-timeout 5":            "-timeout: a duration needs a unit, as in 5s",
		"-timeout soon":         "such as 500ms",
		"-locks banana":         `"banana"; valid flavors`,
		"-benchtime 0x":         "-benchtime",
		"-count 0":              "-count",
		"-cpu 1,0":              "-cpu",
		"-tags a;b":             "-tags",
		"-timeout -1s":          "-timeout",
		"-format xml":           "-format",
		"-diff -w":              "-diff and -w",
		"-profile -w":           "-profile",
		"./... -diff":           `"-diff" is not a package`,
		"-- -toolexec=anything": "is not a package",
	} {
		var stdout, stderr strings.Builder
		status := run(t.Context(), append([]string{"try"}, strings.Fields(line)...), &stdout, &stderr)
		if status != exitUsage || stdout.Len() > 0 || !strings.Contains(stderr.String(), want) {
			t.Errorf("try %s: status %d, stderr %q; want status %d and %q", line, status, &stderr, exitUsage, want)
		}
	}
}
