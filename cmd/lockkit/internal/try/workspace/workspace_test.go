package workspace

import (
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
	"github.com/lockkit/lockkit/internal/sources"
)

// TestLibraryIsWhole follows the imports of the packages that swapped code may use.
func TestLibraryIsWhole(t *testing.T) {
	const root = "../../.."
	queue, seen := []string{"adaptive", "cmd/lockkit/internal/try/watch"}, map[string]bool{}
	for ; len(queue) > 0; queue = queue[1:] {
		entries, err := os.ReadDir(filepath.Join(root, queue[0]))
		if err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			name := queue[0] + "/" + entry.Name()
			if ext := filepath.Ext(name); ext != ".go" && ext != ".s" && ext != ".h" || strings.HasSuffix(name, "_test.go") {
				continue
			}
			text := trytest.Read(t, filepath.Join(root, name))
			if strings.HasPrefix(text, "//go:build explore") {
				continue
			}
			if _, err := fs.Stat(sources.Library, name); err != nil {
				t.Errorf("%s is not embedded; add a pattern to sources.go", name)
			}
			file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
			if err != nil {
				continue // assembly
			}
			for _, spec := range file.Imports {
				path, _ := strconv.Unquote(spec.Path.Value)
				if dir, ok := strings.CutPrefix(path, Module+"/"); ok && !seen[dir] {
					seen[dir], queue = true, append(queue, dir)
				} else if !ok && strings.Contains(path, ".") && standIns()[path] == "" && path != "golang.org/x/sys/unix" {
					t.Errorf("%s imports %s, which has no stand-in", name, path)
				}
			}
		}
	}
	for _, pattern := range []string{"*/*_test.go", "*/*/*_test.go", "*/*/*/*_test.go", "cmd"} {
		if extra, _ := fs.Glob(sources.Library, pattern); len(extra) > 0 {
			t.Errorf("embedded needlessly: %v", extra)
		}
	}
}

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
			w, err := New(t.Context(), dir, "")
			if err != nil {
				t.Fatal(err)
			}
			defer w.Close()
			if err := w.AddFile("probe/probe.go", []byte("package probe\nfunc Loops() (n int) { for range 3 { n++ }; return n }\n")); err != nil {
				t.Fatal(err)
			}
			binary := w.NewPath() + ".exe"
			if _, err := w.Run(t.Context(), append([]string{"build", "-o", binary}, w.Flags...)...); err != nil {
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
