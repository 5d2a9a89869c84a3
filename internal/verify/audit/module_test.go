//go:build !lockkit_explore

package audit

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/internal/race"
)

const (
	module = "github.com/lockkit/lockkit/"
	root   = "../../.."
)

// needSources skips runs that would only repeat the plain one, or cannot start go.
func needSources(t *testing.T) {
	if testing.Short() || race.Enabled || runtime.GOARCH == "wasm" {
		t.Skip("checks the sources, whatever the build")
	}
}

// goCommand runs go in the module's root, and returns all that it prints.
func goCommand(t *testing.T, args ...string) (string, error) {
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir = root
	output, err := cmd.CombinedOutput()
	return string(output), err
}

func writeProgram(t *testing.T, source string) string {
	name := filepath.Join(t.TempDir(), "main.go")
	if err := os.WriteFile(name, []byte(source), 0o600); err != nil {
		t.Fatal(err)
	}
	return name
}

// library returns the packages that users import, as paths below the root.
func library(t *testing.T) []string {
	var packages []string
	err := fs.WalkDir(os.DirFS(root), ".", func(dir string, d fs.DirEntry, err error) error {
		switch {
		case err != nil || !d.IsDir() || dir == ".":
			return err
		case strings.HasPrefix(d.Name(), ".") || slices.Contains([]string{"cmd", "examples", "internal", "testdata"}, d.Name()):
			return fs.SkipDir
		case len(sources(t, dir)) > 0:
			packages = append(packages, dir)
		}
		return nil
	})
	if err != nil || !slices.Contains(packages, "adaptive") {
		t.Fatalf("found the packages %v; error %v", packages, err)
	}
	return packages
}

// sources parses the files of a package that some user's build includes.
func sources(t *testing.T, pkg string) []*ast.File {
	dir := filepath.Join(root, pkg)
	entries, err := os.ReadDir(dir)
	if err != nil {
		t.Fatal(err)
	}
	builds := []build.Context{
		{GOOS: "linux", GOARCH: "amd64"},
		{GOOS: "linux", GOARCH: "amd64", BuildTags: []string{"race"}},
		{GOOS: "darwin", GOARCH: "arm64", BuildTags: []string{"purego"}},
		{GOOS: "windows", GOARCH: "amd64"},
	}
	var files []*ast.File
	for _, entry := range entries {
		name := entry.Name()
		included := func(c build.Context) bool { ok, _ := c.MatchFile(dir, name); return ok }
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || !slices.ContainsFunc(builds, included) {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(dir, name), nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, file)
	}
	return files
}
