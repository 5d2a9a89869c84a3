package find

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/lockkit/lockkit/internal/spelling"
)

// A Scope is what is searched, and what must still compile after a swap.
type Scope int

const (
	// Patch searches the named packages and their tests, for a change that may be
	// written: it must suit their importers in the main modules, and files that
	// build constraints exclude.
	Patch Scope = iota
	// Tests searches the same, for a change that need only suit their test binaries.
	Tests
	// Command searches the named packages and all that they import from their own
	// and the main modules, without tests.
	Command
)

const outOfReach = "the standard library is out of reach: the locks are built on it"

func newPackage(p *packages.Package) *Package {
	return &Package{
		Path: p.PkgPath, Name: p.Name, Dir: p.Dir,
		ModulePath: p.Module.Path, ModuleDir: p.Module.Dir, ModuleVersion: p.Module.Version, GoMod: p.Module.GoMod, Dependency: !p.Module.Main,
		Links: map[*Package]bool{}, ComparesLocks: map[string]bool{}, declared: map[string]bool{},
	}
}

func (s *search) resolvePatterns(ctx context.Context) error {
	var patterns []string
	for _, p := range s.Patterns {
		if strings.HasSuffix(p, ".go") {
			if info, err := os.Stat(p); err == nil && !info.IsDir() {
				return fmt.Errorf("%s is a file; name its package, as for \"go test\"", p)
			}
		}
		patterns = append(patterns, "pattern="+p) // never one of go/packages' queries
	}
	pkgs, err := s.list(ctx, packages.NeedFiles|packages.NeedModule, false, patterns...)
	if err != nil {
		return err
	}
	for _, p := range pkgs {
		switch {
		case p.Module != nil && p.Module.Path == s.Hidden:
			continue
		case p.Name == "" && len(p.Errors) > 0 && strings.Contains(p.Errors[0].Msg, "listed in go.work"):
			return fmt.Errorf("cannot load %s: %s\nchange to one of the workspace's modules, or name the packages of all with \"work\"", p.ID, p.Errors[0].Msg)
		case p.Name == "" && len(p.Errors) > 0 && len(p.GoFiles) == 0:
			return fmt.Errorf("cannot load %s: %s\nname packages as for \"go test\" (./... names all)", p.ID, p.Errors[0].Msg)
		case p.Module == nil:
			return fmt.Errorf("package %s is not in your module or a dependency, and %s", p.PkgPath, outOfReach)
		}
		s.packages = append(s.packages, newPackage(p))
	}
	if len(s.packages) == 0 {
		return fmt.Errorf("no packages match %s; name them as for \"go test\", and pass -tags if they need any", strings.Join(s.Patterns, " "))
	}
	slices.SortFunc(s.packages, func(a, b *Package) int { return cmp.Compare(a.Path, b.Path) })
	return nil
}

// searched returns, by path, the named packages and those of their imports that
// Deps and the scope add.
func (s *search) searched(roots []*packages.Package) (map[string]*Package, error) {
	searched, ownModules := map[string]*Package{}, map[string]bool{}
	for _, p := range s.packages {
		searched[p.Path], ownModules[p.ModulePath] = p, true
	}
	roots = slices.DeleteFunc(slices.Clone(roots), func(p *packages.Package) bool { return searched[cmp.Or(p.ForTest, p.PkgPath)] == nil })
	var linked, standard []*packages.Package
	for p := range packages.Postorder(roots) {
		if p.Module == nil {
			standard = append(standard, p)
		} else if p.Module.Path != s.Library && p.PkgPath != p.ForTest+"_test" {
			linked = append(linked, p)
		}
	}
	add := func(p *packages.Package) { searched[p.PkgPath] = cmp.Or(searched[p.PkgPath], newPackage(p)) }
	var paths []string
	for _, p := range linked {
		if paths = append(paths, p.PkgPath); s.Scope == Command && (p.Module.Main || ownModules[p.Module.Path]) {
			add(p)
		}
	}
	for _, pattern := range s.Deps {
		matches := s.matcher(pattern)
		switch {
		case slices.ContainsFunc(linked, matches):
		case pattern == "std" || pattern != "all" && slices.ContainsFunc(standard, matches):
			return nil, errors.New("-deps " + pattern + ": " + outOfReach)
		case pattern != "all":
			return nil, fmt.Errorf("-deps: %s matches nothing that the packages import;%s end a module's path with /... for all its packages",
				spelling.Quote(pattern), spelling.Suggest(pattern, paths))
		}
		for _, p := range linked {
			if matches(p) {
				add(p)
			}
		}
	}
	return searched, nil
}

// matcher reads a pattern as the go command does. Asking that would have it fetch
// modules which the program does not use.
func (s *search) matcher(pattern string) func(*packages.Package) bool {
	subject := func(p *packages.Package) string { return p.PkgPath }
	if pattern == "all" {
		pattern = "..."
	} else if build.IsLocalImport(pattern) {
		pattern = filepath.ToSlash(s.Dir) + "/" + pattern
		pattern = filepath.ToSlash(filepath.Clean(pattern))
		subject = func(p *packages.Package) string { return filepath.ToSlash(p.Dir) }
	}
	expr := regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?"))
	if parent, ok := strings.CutSuffix(expr, `/\.\.\.`); ok {
		expr = parent + "(/.*)?"
	}
	re := regexp.MustCompile("^" + strings.ReplaceAll(expr, `\.\.\.`, ".*") + "$")
	return func(p *packages.Package) bool { return re.MatchString(subject(p)) }
}
