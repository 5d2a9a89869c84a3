package find

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// maxErrors is how many compiler errors are shown.
const maxErrors = 10

// A search is the state of one call of [Locks].
type search struct {
	Config
	fset     *token.FileSet
	packages []*Package // those named

	units     []*unit             // imported before importer
	libraries []*packages.Package // what the named packages use besides the standard library
	linksC    bool                // some package outside the standard library uses cgo
	sources   map[string]*source
	generated map[string]bool           // cgo's output
	imported  map[string]*types.Package // what the units import besides each other, by path

	sites         []*Site
	marks         map[*types.TypeName]*Site
	dynamic       [Kinds]dynamicUses
	methods       map[string][]*types.Func // those with a lock in their signature
	excludedLocks []*Lock
	escapes       []escape
	bindings      map[*types.TypeParam][]types.Type
}

// A unit is a package that is checked from source, because it is named or it
// imports one that is. A package and its test variant are two units.
type unit struct {
	*packages.Package
	named    *Package // nil if the package is left alone
	files    []*ast.File
	excluded []*ast.File // by build constraints
	types    *types.Package
	info     *types.Info
}

type source struct {
	text   []byte
	syntax *ast.File
}

func (s *search) list(ctx context.Context, mode packages.LoadMode, tests bool, patterns ...string) ([]*packages.Package, error) {
	pkgs, err := packages.Load(&packages.Config{
		Context: ctx, Fset: s.fset, Dir: s.Dir, BuildFlags: s.BuildFlags, Mode: mode | packages.NeedName, Tests: tests,
		Env: append(slices.Clip(s.Env), "GOPACKAGESDRIVER=off"),
	}, patterns...)
	if err != nil {
		complaint := strings.TrimSpace(strings.TrimPrefix(err.Error(), "err: exit status 1: stderr: "))
		return nil, cmp.Or(ctx.Err(), errors.New("the go command cannot load the packages; fix this first:\n"+complaint))
	}
	return pkgs, nil
}

func (s *search) load(ctx context.Context) error {
	if err := s.resolvePatterns(ctx); err != nil {
		return err
	}
	const graph = packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
		packages.NeedDeps | packages.NeedModule | packages.NeedForTest | packages.NeedTypesSizes
	roots, err := s.list(ctx, graph, s.Scope != Command, s.importers()...)
	if err != nil {
		return err
	}
	named, err := s.searched(roots)
	if err != nil {
		return err
	}
	if err := s.selectUnits(roots, named); err != nil {
		return err
	}
	if err := s.parse(); err != nil {
		return err
	}
	return s.compileImports(ctx)
}

// selectUnits picks the packages to check from source.
func (s *search) selectUnits(roots []*packages.Package, named map[string]*Package) error {
	owner := func(p *packages.Package) *Package {
		if p.ForTest != "" && p.PkgPath == p.ForTest+"_test" {
			return named[p.ForTest]
		}
		return named[p.PkgPath]
	}
	roots = slices.DeleteFunc(roots, func(p *packages.Package) bool { // the generated main packages
		return p.Name == "main" && strings.HasSuffix(p.ID, ".test") && owner(p) == nil
	})
	affected := map[*packages.Package]bool{}
	for _, p := range roots {
		affected[p] = true
	}
	for p := range packages.Postorder(roots) {
		affected[p] = affected[p] || owner(p) != nil
		for _, imported := range p.Imports {
			affected[p] = affected[p] || affected[imported]
		}
		if affected[p] {
			s.units = append(s.units, &unit{Package: p, named: owner(p)})
		}
	}

	roots = slices.DeleteFunc(roots, func(p *packages.Package) bool { return !slices.Contains(s.packages, owner(p)) })
	var problems []string
	for p := range packages.Postorder(roots) {
		for _, err := range p.Errors {
			problems = append(problems, strings.TrimPrefix(err.Error(), "-: "))
		}
		s.linksC = s.linksC || p.Module != nil && p.Imports["runtime/cgo"] != nil
		if !affected[p] && p.Module != nil {
			s.libraries = append(s.libraries, p)
		}
	}
	for _, test := range roots {
		if tested := named[test.ForTest]; tested != nil {
			for p := range packages.Postorder([]*packages.Package{test}) {
				if linked := owner(p); linked != nil {
					tested.Links[linked] = true
				}
			}
		}
	}
	return compileError(problems)
}

// ErrCompile is wrapped by the errors that parsing and type checking find.
var ErrCompile = errors.New("the code does not compile as it is")

func compileError(problems []string) error {
	var shown []string
	for _, p := range problems {
		if p = strings.TrimSpace(p); len(shown) < maxErrors && !slices.Contains(shown, p) {
			shown = append(shown, p)
		}
	}
	if len(shown) == 0 {
		return nil
	}
	return fmt.Errorf("%w; fix this first:\n%s", ErrCompile, strings.Join(shown, "\n"))
}

func (s *search) parse() error {
	s.sources, s.generated = map[string]*source{}, map[string]bool{}
	var problems []string
	for _, u := range s.units {
		for _, path := range u.CompiledGoFiles {
			s.generated[path] = !slices.Contains(u.GoFiles, path)
			file, err := s.parseFile(path)
			if err != nil && u.named != nil {
				problems = append(problems, err.Error())
			}
			if file != nil {
				u.files = append(u.files, file)
			}
		}
		for _, path := range u.IgnoredFiles {
			if !strings.HasSuffix(path, ".go") || s.Scope != Patch || u.Module == nil || !u.Module.Main {
				continue
			}
			if file, _ := s.parseFile(path); file != nil {
				u.excluded = append(u.excluded, file)
			}
		}
	}
	return compileError(problems)
}

// parseFile parses a file once, however many units it is part of.
func (s *search) parseFile(path string) (*ast.File, error) {
	if src := s.sources[path]; src != nil {
		return src.syntax, nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := parser.ParseFile(s.fset, path, text, parser.SkipObjectResolution)
	s.sources[path] = &source{text, file}
	return file, err
}

// compileImports gets the types of what the units import from the compiler, which
// the tests need to have run anyway.
func (s *search) compileImports(ctx context.Context) error {
	needed := map[string]bool{"sync": true} // by import path: whether a named package imports it
	for _, u := range s.units {
		for _, p := range u.Imports {
			needed[p.PkgPath] = needed[p.PkgPath] || u.named != nil
		}
	}
	for _, u := range s.units {
		delete(needed, u.PkgPath)
	}
	pkgs, err := s.list(ctx, packages.NeedTypes|packages.NeedImports, false, slices.Sorted(maps.Keys(needed))...)
	if err == nil && len(pkgs) == 0 {
		// A dependency's tests may import a module that go.mod does not list, and then the
		// go command lists nothing unless it may add that. The go.mod is our copy.
		s.BuildFlags = append(slices.Clip(s.BuildFlags), "-mod=mod")
		pkgs, err = s.list(ctx, packages.NeedTypes|packages.NeedImports, false, slices.Sorted(maps.Keys(needed))...)
	}
	if err != nil {
		return err
	}
	s.imported = map[string]*types.Package{}
	for _, p := range pkgs {
		s.imported[p.PkgPath] = p.Types
	}
	var problems []string
	for p := range packages.Postorder(slices.DeleteFunc(pkgs, func(p *packages.Package) bool { return !needed[p.PkgPath] })) {
		for _, err := range p.Errors {
			problems = append(problems, err.Msg)
		}
	}
	return compileError(problems)
}

type importerFunc func(path string) (*types.Package, error)

func (f importerFunc) Import(path string) (*types.Package, error) { return f(path) }

// check type-checks the units. Errors count only in the named packages.
func (s *search) check() error {
	var problems []string
	checked := map[*packages.Package]*types.Package{}
	for _, u := range s.units {
		config := types.Config{
			Sizes: u.TypesSizes,
			Error: func(err error) {
				if e, ok := errors.AsType[types.Error](err); ok && u.named != nil {
					problems = append(problems, s.where(e.Pos)+": "+e.Msg)
				}
			},
			Importer: importerFunc(func(path string) (*types.Package, error) {
				if p := cmp.Or(checked[u.Imports[path]], s.imported[path]); p != nil {
					return p, nil
				}
				return nil, errors.New("package not found")
			}),
		}
		u.info = &types.Info{
			Types:     map[ast.Expr]types.TypeAndValue{},
			Defs:      map[*ast.Ident]types.Object{},
			Uses:      map[*ast.Ident]types.Object{},
			Implicits: map[ast.Node]types.Object{},
			Instances: map[*ast.Ident]types.Instance{},
		}
		u.types, _ = config.Check(u.PkgPath, s.fset, u.files, u.info)
		checked[u.Package] = u.types
	}
	return compileError(problems)
}
