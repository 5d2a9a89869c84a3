//go:build lockkit_explore

package planted

import (
	"encoding/json"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A bug is one edit to one file, and the explorer's verdict on it.
type bug struct {
	name     string
	file     string // from the root of the module
	old, new string // old occurs exactly once
	pkg      string // whose test catches it; the file's own if empty
	test     string // a -run pattern
	verdict  string // a regular expression
}

func plant(t *testing.T, bugs ...bug) {
	if testing.Short() {
		t.Skip("each bug takes a build")
	}
	for _, b := range bugs {
		t.Run(b.name, func(t *testing.T) {
			t.Parallel()
			b.expectCaught(t)
		})
	}
}

var seedInOutput = regexp.MustCompile(`LOCKKIT_EXPLORE_SEED=\S+`)

func (b bug) expectCaught(t *testing.T) {
	binary := b.build(t)
	output := b.run(t, binary, b.test)
	seed := seedInOutput.FindString(output)
	if seed == "" {
		t.Fatalf("the failure has no seed:\n%s", output)
	}
	failed := regexp.MustCompile(`-run '(.*)'`).FindStringSubmatch(output)[1]
	b.run(t, binary, failed, seed)
}

func (b bug) build(t *testing.T) (binary string) {
	root, err := filepath.Abs("../../..")
	must(t, err)
	original := filepath.Join(root, b.file)
	source, err := os.ReadFile(original)
	must(t, err)
	if n := strings.Count(string(source), b.old); n != 1 {
		t.Fatalf("%s has %q %d times, want once", b.file, b.old, n)
	}
	dir := t.TempDir()
	edited, overlay := filepath.Join(dir, "edited.go"), filepath.Join(dir, "overlay.json")
	must(t, os.WriteFile(edited, []byte(strings.Replace(string(source), b.old, b.new, 1)), 0o600))
	replace, err := json.Marshal(map[string]map[string]string{"Replace": {original: edited}})
	must(t, err)
	must(t, os.WriteFile(overlay, replace, 0o600))

	if b.pkg == "" {
		b.pkg = path.Dir(b.file)
	}
	binary = filepath.Join(dir, "planted.test")
	cmd := exec.Command("go", "test", "-c", "-tags=lockkit_explore", "-vet=off", "-ldflags=-w", "-overlay", overlay, "-o", binary, "./"+b.pkg)
	cmd.Dir = root
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("the planted bug does not compile: %v\n%s", err, output)
	}
	return binary
}

func (b bug) run(t *testing.T, binary, pattern string, env ...string) string {
	cmd := exec.Command(binary, "-test.failfast", "-test.timeout=5m", "-test.run="+pattern)
	cmd.Env = append(os.Environ(), env...)
	output, err := cmd.CombinedOutput()
	if err == nil || !regexp.MustCompile(b.verdict).Match(output) {
		t.Fatalf("%s %v: want a failure that says %q, got (%v):\n%s", pattern, env, b.verdict, err, output)
	}
	t.Logf("%s", output)
	return string(output)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
