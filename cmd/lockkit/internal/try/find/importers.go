package find

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/mod/modfile"
)

// importers returns the paths of the named packages and of all in the main modules
// that import one which may be patched, directly or not, under any build constraints.
//
// Asking the go command would have it fetch and load the dependencies of every
// package in the modules, related or not.
func (s *search) importers() []string {
	var paths, unpatched []string
	modules := slices.Clone(s.Modules)
	for _, p := range s.packages {
		if p.Dependency || s.Scope != Patch {
			unpatched = append(unpatched, p.Path)
		} else {
			paths, modules = append(paths, p.Path), append(modules, p.ModuleDir)
		}
	}
	if len(paths) == 0 {
		return unpatched
	}
	slices.Sort(modules)
	importedBy := map[string][]string{}
	for _, dir := range slices.Compact(modules) {
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			scanImports(dir, modfile.ModulePath(text), importedBy)
		}
	}
	for i := 0; i < len(paths); i++ {
		for _, importer := range importedBy[paths[i]] {
			if !slices.Contains(paths, importer) {
				paths = append(paths, importer)
			}
		}
	}
	return append(paths, unpatched...)
}

// scanImports reads the tree below dir as the pattern ./... would. What it cannot
// read, the go command cannot build.
func scanImports(dir, importPath string, importedBy map[string][]string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		name := entry.Name()
		file := filepath.Join(dir, name)
		switch {
		case name[0] == '.' || name[0] == '_':
		case isPackageTree(file, entry):
			scanImports(file, path.Join(importPath, name), importedBy)
		case strings.HasSuffix(name, ".go"):
			if syntax, _ := parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly); syntax != nil {
				for _, spec := range syntax.Imports {
					imported, _ := strconv.Unquote(spec.Path.Value)
					importedBy[imported] = append(importedBy[imported], importPath)
				}
			}
		}
	}
}

func isPackageTree(dir string, entry fs.DirEntry) bool {
	if !entry.IsDir() || entry.Name() == "testdata" || entry.Name() == "vendor" {
		return false
	}
	_, err := os.Stat(filepath.Join(dir, "go.mod"))
	return err != nil
}
