// Listsources rewrites the list of files that sources.go embeds. A pattern cannot
// leave tests or stray files out, so the list names each. Run it with go generate in
// the root of the module.
package main

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"log"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
)

const module = "github.com/lockkit/lockkit/"

// entries are the packages that swapped code may import.
var entries = []string{"adaptive", "cmd/lockkit/internal/try/watch", "internal/lockcheck/checked"}

func main() {
	text, err := updated(os.DirFS("."))
	if err == nil {
		err = os.WriteFile("sources.go", []byte(text), 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}

var directives = regexp.MustCompile(`(?m)(^//go:embed .*\n)+`)

// updated returns sources.go as it should be.
func updated(root fs.FS) (string, error) {
	files, err := reachable(root)
	if err != nil {
		return "", err
	}
	var list strings.Builder
	for _, name := range files {
		fmt.Fprintf(&list, "//go:embed %s\n", name)
	}
	text, err := fs.ReadFile(root, "sources.go")
	return directives.ReplaceAllLiteralString(string(text), list.String()), err
}

// reachable returns, in order, the files that some build of the entries compiles,
// the explorer's build aside.
func reachable(root fs.FS) (files []string, err error) {
	packages := slices.Clone(entries)
	for i := 0; i < len(packages); i++ {
		names, err := fs.Glob(root, packages[i]+"/*")
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			if ext := path.Ext(name); ext != ".go" && ext != ".s" || strings.HasSuffix(name, "_test.go") {
				continue
			}
			text, err := fs.ReadFile(root, name)
			if err != nil {
				return nil, err
			}
			if strings.HasPrefix(string(text), "//go:build lockkit_explore\n") {
				continue
			}
			files = append(files, name)
			for _, pkg := range ourImports(text) {
				if !slices.Contains(packages, pkg) {
					packages = append(packages, pkg)
				}
			}
		}
	}
	slices.Sort(files)
	return files, nil
}

func ourImports(source []byte) (packages []string) {
	file, err := parser.ParseFile(token.NewFileSet(), "", source, parser.ImportsOnly)
	if err != nil {
		return nil // assembly
	}
	for _, spec := range file.Imports {
		if pkg, ok := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ok {
			packages = append(packages, pkg)
		}
	}
	return packages
}
