//go:build lockkit_explore

package manycore

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/internal/verify/gosync"
)

// TestMain builds these tests again with the overlay, and runs that binary instead.
func TestMain(m *testing.M) {
	if gosync.Simulated {
		os.Exit(m.Run())
	}
	if err := rerun(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

// A rewrite makes one file of the overlay from another file. Paths start at internal/.
type rewrite struct {
	from, to string
	edits    []edit // each has to match
}

type edit struct{ pattern, replacement string }

const internal = "github.com/lockkit/lockkit/internal/"

func rewrites() []rewrite {
	hooks := []edit{
		{`(?s)package sync\n.*?import \(.*?\)`, `package gosync; import ("` + internal + `atomics"; "` + internal + `verify/sim")`},
		{`race\.Enabled`, "false"},
		{`(?m)^\s*race\.\w+\(.*\)$`, ""},
		{`runtime_Sem(acquire|release)\w*\((.*), \d\)`, "sim.Sem$1($2)"},
		{`\b(throw|fatal)\(`, "sim.Fail("},
	}
	return []rewrite{
		// The state changes its type, so an access that these edits miss does not compile.
		{"$GOROOT/src/internal/sync/mutex.go", "verify/gosync/locks.go", append([]edit{
			{`state int32`, "state atomics.Int32"},
			{`(?m)= m\.state$`, "= m.state.Load()"},
			{`atomic\.(\w+)Int32\(&m\.state, `, "m.state.$1("},
			{`runtime_canSpin`, "sim.CanSpin"},
			{`runtime_doSpin`, "sim.DoSpin"},
			{`runtime_nanotime\(\)`, "int64(sim.Now())"},
			{`\z`, "const Simulated = true\n"},
		}, hooks...)},
		{"$GOROOT/src/sync/rwmutex.go", "verify/gosync/rwmutex.go", append([]edit{
			{`atomic\.Int32`, "atomics.Int32"},
			{`(?m)^//go:linkname.*$`, ""},
		}, hooks...)},
		// The library sleeps on sync's locks, and guards its queues with them, as it does natively.
		{"park/latches.go", "park/latches_explore.go", []edit{
			{`!lockkit_explore`, "lockkit_explore"},
			{`"sync"`, `sync "` + internal + `verify/gosync"`},
		}},
		{"table/shared_explore.go", "table/shared_explore.go", []edit{
			{`\bGuard\b`, "explorersGuard"},
			{`import \(`, `import ("` + internal + `verify/gosync"`},
			{`\z`, "type Guard = gosync.Mutex\n"},
		}},
	}
}

func (r rewrite) apply(root, goroot string) ([]byte, error) {
	from := filepath.Join(root, r.from)
	if rest, ok := strings.CutPrefix(r.from, "$GOROOT"); ok {
		from = filepath.Join(goroot, rest)
	}
	source, err := os.ReadFile(from)
	if err != nil {
		return nil, err
	}
	for _, e := range r.edits {
		pattern := regexp.MustCompile(e.pattern)
		if !pattern.Match(source) {
			return nil, fmt.Errorf("%s has changed: nothing in it matches %#q", from, e.pattern)
		}
		source = pattern.ReplaceAll(source, []byte(e.replacement))
	}
	return source, nil
}

func writeOverlay(dir string) (path string, err error) {
	goroot, err := exec.Command("go", "env", "GOROOT").Output()
	if err != nil {
		return "", fmt.Errorf("go env GOROOT: %w", err)
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		return "", err
	}
	replace := map[string]string{}
	for i, r := range rewrites() {
		source, err := r.apply(root, strings.TrimSpace(string(goroot)))
		if err != nil {
			return "", err
		}
		file := filepath.Join(dir, fmt.Sprint(i, filepath.Base(r.to)))
		if err := os.WriteFile(file, source, 0o600); err != nil {
			return "", err
		}
		replace[filepath.Join(root, r.to)] = file
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	if err != nil {
		return "", err
	}
	path = filepath.Join(dir, "overlay.json")
	return path, os.WriteFile(path, overlay, 0o600)
}

func rerun() error {
	dir, err := os.MkdirTemp("", "manycore")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	overlay, err := writeOverlay(dir)
	if err != nil {
		return err
	}
	binary := filepath.Join(dir, "manycore.exe")
	build := exec.Command("go", "test", "-c", "-tags=lockkit_explore", "-vet=off", "-ldflags=-w", "-overlay", overlay, "-o", binary)
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building with the toolchain's locks: %w\n%s", err, output)
	}
	tests := exec.Command(binary, os.Args[1:]...)
	tests.Stdout, tests.Stderr = os.Stdout, os.Stderr
	return tests.Run()
}
