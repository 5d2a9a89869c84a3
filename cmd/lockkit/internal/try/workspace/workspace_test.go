package workspace

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

const (
	dependency = `
-- dep/go.mod --
module example.com/dep

go 1.20
-- dep/dep.go --
package dep

func Loop() (all []*int) {
	for i := 0; i < 2; i++ {
		all = append(all, &i)
	}
	return all
}
`
	program = `
-- app/main.go --
package main

import (
	"example.com/dep"
	"lockkit.invalid/lockkit/probe"
)

func main() { println(*dep.Loop()[0], probe.Loops()) }
-- app/go.mod --
module example.com/app

go 1.20

require example.com/dep v1.0.0
`
	replace = "\nreplace example.com/dep => ../dep\n"
	goWork  = "-- go.work --\ngo 1.22\n\nuse ./app\n\nreplace example.com/dep => ./dep\n"
)

func TestLayouts(t *testing.T) {
	for _, c := range []struct{ name, files, vendorWith string }{
		{"replacement", program + replace, ""},
		{"vendor", program + replace, "mod"},
		{"workspace", program + goWork, ""},
		{"unpublished member", program + "-- go.work --\ngo 1.22\n\nuse ./app\nuse ./dep\n", ""},
		{"workspace vendor", program + goWork, "work"},
	} {
		t.Run(c.name, func(t *testing.T) {
			trytest.NeedGo(t)
			root := trytest.Extract(t, c.files+dependency)
			dir := filepath.Join(root, "app")
			if c.vendorWith != "" {
				main := trytest.Read(t, filepath.Join(dir, "main.go"))
				trytest.Write(t, filepath.Join(dir, "main.go"), "package main\nimport _ \"example.com/dep\"\n")
				trytest.Run(t, dir, "go", c.vendorWith, "vendor")
				trytest.Write(t, filepath.Join(dir, "main.go"), main)
				if err := os.RemoveAll(filepath.Join(root, "dep")); err != nil {
					t.Fatal(err)
				}
			}
			before := trytest.Snapshot(t, root)
			w, err := New(t.Context(), dir)
			if err != nil {
				t.Fatal(err)
			}
			defer w.Close()
			if err := w.AddFile("probe/probe.go", []byte("package probe\nfunc Loops() (n int) { for range 3 { n++ }; return n }\n")); err != nil {
				t.Fatal(err)
			}
			binary := w.NewPath() + ".exe"
			if _, _, err := w.Run(t.Context(), append([]string{"build", "-o", binary}, w.Flags...)...); err != nil {
				t.Fatal(err)
			}
			// Each module has the loops of its own version of Go.
			if got, want := trytest.Run(t, dir, binary), "2 3\n"; got != want {
				t.Errorf("got %q, want %q", got, want)
			}
			if !maps.Equal(before, trytest.Snapshot(t, root)) {
				t.Error("the user's files have changed")
			}
		})
	}
}

func TestNewerGoIsBlamedOnTheCommand(t *testing.T) {
	if !strings.HasPrefix(runtime.Version(), "go1") {
		t.Skip("not a release of Go")
	}
	unreadable := errors.New("fix this first:\nm.go:1: unknown syntax")
	w := Workspace{Go: Settings{GOVERSION: runtime.Version()}}
	if err := w.ExplainAge(unreadable); !errors.Is(err, unreadable) {
		t.Error("with the same Go:", err)
	}
	w.Go.GOVERSION = "go1.999.0"
	if text := w.ExplainAge(unreadable).Error(); !strings.Contains(text, "install lockkit again with GOTOOLCHAIN=go1.999.0") ||
		!strings.Contains(text, "unknown syntax") || strings.Contains(text, "fix this") {
		t.Error("with a newer Go:", text)
	}
}
