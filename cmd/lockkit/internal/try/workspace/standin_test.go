package workspace

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
	"github.com/lockkit/lockkit/internal/sources"
)

func TestStandInsCoverTheLibrary(t *testing.T) {
	covered := map[string][]string{
		"golang.org/x/sys/cpu":              {"CacheLinePad"},
		"golang.org/x/sys/unix":             {"Syscall", "RawSyscall", "SYS_GETCPU", "SYS_MEMBARRIER"},
		"go.uber.org/automaxprocs/maxprocs": {"Set", "RoundQuotaFunc"},
	}
	uses := 0
	err := fs.WalkDir(sources.Library, ".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		text, err := fs.ReadFile(sources.Library, name)
		if err != nil {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		foreign := map[string]string{}
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			if !strings.Contains(imported, ".") || strings.HasPrefix(imported, Module+"/") {
				continue
			}
			if foreign[path.Base(imported)] = imported; covered[imported] == nil || spec.Name != nil {
				t.Errorf("%s: no stand-in fits its import of %s", name, imported)
			}
		}
		for n := range ast.Preorder(file) {
			if use, ok := n.(*ast.SelectorExpr); ok {
				if x, ok := use.X.(*ast.Ident); ok && foreign[x.Name] != "" {
					if uses++; !slices.Contains(covered[foreign[x.Name]], use.Sel.Name) {
						t.Errorf("%s uses %s.%s, which has no stand-in", name, x.Name, use.Sel.Name)
					}
				}
			}
		}
		return nil
	})
	if err != nil || uses == 0 {
		t.Errorf("%d uses, error %v", uses, err)
	}
}

func TestStandInsAgreeWithXSys(t *testing.T) {
	trytest.NeedGo(t)
	xsys := strings.TrimSpace(trytest.Run(t, ".", "go", "list", "-m", "-f={{.Dir}}", "golang.org/x/sys"))
	constant := func(goos, goarch, files, name string) int {
		target := build.Context{GOOS: goos, GOARCH: goarch, Compiler: "gc"}
		paths, _ := fs.Glob(os.DirFS(xsys), files)
		for _, p := range paths {
			p = filepath.Join(xsys, p)
			if ok, _ := target.MatchFile(filepath.Split(p)); ok {
				if m := regexp.MustCompile(name + ` += (\d+)`).FindStringSubmatch(trytest.Read(t, p)); m != nil {
					n, _ := strconv.Atoi(m[1])
					return n
				}
			}
		}
		return 0
	}
	done := map[string]bool{}
	for target := range strings.FieldsSeq(trytest.Run(t, ".", "go", "tool", "dist", "list")) {
		goos, goarch, _ := strings.Cut(target, "/")
		if goos != "linux" && goos != "js" && arches[goarch] != (arch{}) || done[goarch] {
			continue
		}
		done[goarch] = true
		numbers := "unix/zsysnum_linux_*.go"
		want := arch{
			constant(goos, goarch, "cpu/cpu_*.go", "cacheLineSize"),
			constant(goos, goarch, numbers, "SYS_GETCPU"), constant(goos, goarch, numbers, "SYS_MEMBARRIER"),
		}
		if got, ok := arches[goarch]; !ok || got != want {
			t.Errorf("%s: got %v, want %v", goarch, got, want)
		}
	}
}
