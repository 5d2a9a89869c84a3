package try

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

func counterModule(t *testing.T) Options {
	trytest.NeedGo(t)
	o := Defaults()
	o.Dir, o.Count, o.Benchtime = trytest.Extract(t, trytest.Read(t, "testdata/counter.txtar")), 4, "1x"
	return o
}

// onText calls do when text is written to it.
type onText struct {
	bytes.Buffer
	text string
	do   func()
}

func (w *onText) Write(p []byte) (int, error) {
	if w.do != nil && bytes.Contains(p, []byte(w.text)) {
		w.do()
	}
	return w.Buffer.Write(p)
}

// run checks that a trial leaves nothing behind and, unless it is to write, changes nothing.
func run(ctx context.Context, t *testing.T, o Options, stderr *onText) (stdout string, err error) {
	t.Helper()
	before, temp := trytest.Snapshot(t, o.Dir), filepath.Join(t.TempDir(), "temp dir")
	if err := os.Mkdir(temp, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", temp)
	var out strings.Builder
	err = Run(ctx, o, &out, stderr)
	if !o.Write && !maps.Equal(before, trytest.Snapshot(t, o.Dir)) {
		t.Error("the user's files have changed")
	}
	if left, _ := os.ReadDir(temp); len(left) > 0 {
		t.Error("left behind:", left)
	}
	return out.String(), err
}

func mustRun(t *testing.T, o Options) (stdout, stderr string) {
	t.Helper()
	var advice onText
	stdout, err := run(t.Context(), t, o, &advice)
	if err != nil {
		t.Fatal(err)
	}
	return stdout, advice.String()
}

// expect takes any run of white space in text for one space.
func expect(t *testing.T, text string, patterns ...string) {
	t.Helper()
	missing := slices.DeleteFunc(patterns, func(p string) bool {
		return regexp.MustCompile(p).MatchString(strings.Join(strings.Fields(text), " "))
	})
	if len(missing) > 0 {
		t.Errorf("no %q in:\n%s", missing, text)
	}
}

func TestInterruptReportsWhatThereIs(t *testing.T) {
	o := counterModule(t)
	o.Flavors, o.Only, o.Run = []string{"tas"}, []string{"counter.Counter.Mutex"}, "Flavor"
	ctx, cancel := context.WithCancel(t.Context())
	out, err := run(ctx, t, o, &onText{text: "round 3", do: cancel})
	if !errors.Is(err, context.Canceled) {
		t.Error("error:", err)
	}
	expect(t, out, `100 ns ~ \(2.00×\)`, `after 2 of 4 rounds`, `None yet`)
	if strings.Contains(out, "idle") {
		t.Error("-only is ignored:\n", out)
	}
}

func TestProfile(t *testing.T) {
	o := counterModule(t)
	o.Profile, o.Bench, o.Benchtime = true, "Add", "5x" // after a first run of one
	out, _ := mustRun(t, o)
	expect(t, out, `Counter.Mutex counter.go:6 [\d.]+ \S+ 12 .* Counter.idle counter.go:7 0 ns 0 `)
}

func TestDiffAndWriteAgree(t *testing.T) {
	o := counterModule(t)
	source := filepath.Join(o.Dir, "counter.go")
	trytest.Write(t, source, "\ufeff"+strings.ReplaceAll(trytest.Read(t, source), "\n", "\r\n"))
	written := filepath.Join(t.TempDir(), "copy")
	if err := os.CopyFS(written, os.DirFS(o.Dir)); err != nil {
		t.Fatal(err)
	}

	o.Flavors, o.Diff = []string{"tas"}, true
	diff, _ := mustRun(t, o)
	patchFile := filepath.Join(t.TempDir(), "patch")
	trytest.Write(t, patchFile, diff)
	trytest.Run(t, o.Dir, "git", "-c", "core.autocrlf=false", "apply", patchFile)
	patched := trytest.Snapshot(t, o.Dir)

	o.Dir, o.Diff, o.Write = written, false, true
	_, advice := mustRun(t, o)
	if !maps.Equal(patched, trytest.Snapshot(t, written)) {
		t.Errorf("-w differs from the patch:\n%s", diff)
	}
	expect(t, advice, `wrote counter.go`, `Counter.idle \(counter.go:7\) stays sync.RWMutex`, `go mod edit -require=`, `from 1.16 to 1.26.* loop variables`)
	expect(t, patched["internal/taslock/taslock.go"], `type Mutex = spinlock.TAS`)
	text := patched["counter.go"]
	expect(t, text, "^\ufeffpackage", `taslock.Mutex idle sync.RWMutex`, `Counter{Mutex: spinlock.TAS{}}`)
	if strings.Count(text, "\n") != strings.Count(text, "\r\n") {
		t.Errorf("line endings are mixed: %q", text)
	}
}

func TestMessagesNameTheCause(t *testing.T) {
	const goMod = "-- go.mod --\nmodule m\n\ngo 1.26\n"
	const lock = goMod + "-- m.go --\npackage m\nimport \"sync\"\nvar mu sync.Mutex\n"
	for _, c := range []struct {
		name, files, want string
		change            func(*Options)
	}{
		{"no module", "-- m.go --\npackage m\n", `not in a Go module.*go mod init`, nil},
		{"no package", goMod, `no Go files.*name packages`, nil},
		{"type error", lock + "var _ int = mu\n", `does not compile.* m.go:4: cannot use`, nil},
		{"no locks", goMod + "-- m.go --\npackage m\n", `no sync.Mutex.*name the packages`, nil},
		{"no benchmarks", lock, `no benchmarks.*write one`, nil},
		{"all kept", lock + "var _ = any(&mu).(*sync.Mutex)\n", `no lock can be swapped.* mu \(m.go:3\).*type assertion`, nil},
		{"wrong kind", lock, `is a sync.Mutex, which fair leaves`, func(o *Options) { o.Flavors = []string{"fair"} }},
		{"unknown lock", lock, `-only: .*did you mean "mu"`, func(o *Options) { o.Only = []string{"nu"} }},
		{"too large", goMod + "-- m.go --\npackage m\nimport (\"sync\"; \"unsafe\")\nvar mu sync.Mutex\nvar _ [8 - unsafe.Sizeof(mu)]byte\n",
			`would not build with tas.* m.go:\d+:\d+: 8 - unsafe`, func(o *Options) { o.Flavors, o.Diff = []string{"tas"}, true }},
		{"hidden field", goMod + "-- m.go --\npackage m\nimport \"sync\"\ntype P struct{ Placement int }\ntype T struct{ sync.Mutex; P }\n",
			`would hide another Placement`, func(o *Options) { o.Flavors = []string{"hbo"} }},
		{"off the heap", goMod + "-- m.go --\npackage m\nimport (\"sync\"; \"unsafe\")\ntype T struct{ mu sync.Mutex }\nvar _ = (*T)(unsafe.Pointer(nil))\n",
			`T.mu .* stays sync.Mutex: .* \(m.go:4\), so it may live outside the heap`, func(o *Options) { o.Flavors, o.Diff = []string{"mcs"}, true }},
		{"newer Go", "-- go.mod --\nmodule m\ngo 1.999\n", `project.go.mod needs Go 1.999`, nil},
		{"top of a workspace", "-- go.work --\ngo 1.26\nuse ./a\n-- a/go.mod --\nmodule a\ngo 1.26\n", `with "work"`,
			func(o *Options) { o.Patterns = []string{"./..."} }},
		{"all of a workspace", "-- go.work --\ngo 1.26\nuse ./a\n-- a/go.mod --\nmodule a\ngo 1.26\n-- a/a.go --\npackage a\n", `no sync.Mutex`,
			func(o *Options) { o.Patterns, o.Diff = []string{"work"}, true }},
		{"vendored", goMod + "require d.io/d v1.0.0\n-- vendor/modules.txt --\n# d.io/d v1.0.0\n## explicit\nd.io/d\n" +
			"-- vendor/d.io/d/d.go --\npackage d\nimport \"sync\"\nvar mu sync.Mutex\n", `d.io/d is vendored.*-mod=readonly`,
			func(o *Options) { o.Patterns = []string{"d.io/d"} }},
		{"foreign package", lock, `standard library is out of reach`, func(o *Options) { o.Patterns = []string{"sync"} }},
	} {
		t.Run(c.name, func(t *testing.T) {
			trytest.NeedGo(t)
			o := Defaults()
			if o.Dir = trytest.Extract(t, c.files); c.change != nil {
				c.change(&o)
			}
			_, err := run(t.Context(), t, o, new(onText))
			if err == nil {
				t.Fatal("no error")
			}
			expect(t, err.Error(), c.want)
		})
	}
}
