// Package find lists the sync.Mutex and sync.RWMutex locks of a set of packages,
// and decides which of them can change type.
//
// The packages are type-checked twice. The first pass finds each site, a place
// where the source names one of the two types. For the second, every site is given
// an alias of its own. The type checker carries aliases through fields, calls and
// inference, so wherever the language wants two types to agree, it shows which
// sites meet. Sites that meet form one [Lock] and change together. If one meets a
// lock type without an alias, which comes from a package left alone, all stay.
package find

import (
	"context"
	"fmt"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
)

// A Kind is one of the two standard locks.
type Kind int

// The kinds of lock.
const (
	Mutex Kind = iota
	RWMutex
	Kinds // how many there are
)

// String returns the name of the type in package sync.
func (k Kind) String() string { return [...]string{"Mutex", "RWMutex"}[k] }

func kindNamed(name string) (Kind, bool) {
	if name == RWMutex.String() {
		return RWMutex, true
	}
	return Mutex, name == Mutex.String()
}

// Config says what to search.
type Config struct {
	Dir        string // where the go command runs; positions are relative to it
	Env        []string
	BuildFlags []string
	Patterns   []string
	Deps       []string // patterns of imported packages to search too, without their tests
	Scope      Scope

	Modules     []string // the directories of the main modules, where importers are looked for
	ModuleCache string   // positions in it are relative to it
	Library     string   // a module that is searched only where Patterns name it
	Hidden      string   // a module that is not the user's, whatever Patterns match
	// NewNames are the methods and fields that a replacement has and the standard lock lacks.
	// An embedded lock stays if one of them would hide a field or method.
	NewNames []string
}

// A Program is the result of a search.
type Program struct {
	Packages []*Package // those named, by path
	Locks    []*Lock    // in source order
}

// A Package is one that is searched, together with its tests if it was named.
type Package struct {
	Path, Name, Dir       string
	ModulePath, ModuleDir string
	ModuleVersion         string
	GoMod                 string // the module's, which need not be in its directory
	Dependency            bool   // its module is not a main one
	// Links holds the searched packages that are part of its test binary. It is
	// empty if the package has no tests.
	Links      map[*Package]bool
	Benchmarks []string // the names of the functions
	// ComparesLocks holds the functions that compare values with locks in them by reflection.
	ComparesLocks map[string]bool

	declared map[string]bool // at package level, under any build constraints
}

// LinksLock reports whether l is part of p's test binary.
func (p *Package) LinksLock(l *Lock) bool {
	return slices.ContainsFunc(l.Sites, func(s *Site) bool { return p.Links[s.File.Package] })
}

// A File is a source file with sites.
type File struct {
	Path    string
	Package *Package
	Source  []byte
	Clause  Span              // the name in the package clause
	Imports map[string]string // by path, the name of each import that is usable throughout

	declared map[string]bool
}

// Declares reports whether a new import called name would clash with anything.
func (f *File) Declares(name string) bool { return f.declared[name] || f.Package.declared[name] }

// A Span is a range of bytes in a file.
type Span struct{ Start, End int }

// A SyncImport is an import of package sync.
type SyncImport struct {
	Name Span // empty, and just before the path, unless the import has a name
	Uses int
}

// A Site is a place where the source names a standard lock type.
type Site struct {
	File      *File
	Import    *SyncImport
	Qualifier Span // the "sync" of sync.Mutex; empty under a dot import
	Name      Span // the "Mutex"
	Embedded  bool // the type's name is also a field's

	kind   Kind
	owner  Decl
	class  *class
	escape string // see Lock.OffHeap
}

// A Decl is a field or variable that holds a lock.
type Decl struct {
	Name    string // such as Cache.mu
	Package *Package
	Pos     string // file:line
}

// A Lock is a set of sites that must have the same type.
type Lock struct {
	Kind  Kind
	Decls []Decl // never empty
	Sites []*Site
	Kept  string // why the type cannot change; empty if it can
	// OffHeap is where a struct that holds the lock may leave Go's heap or go to C, if anywhere.
	OffHeap string
}

// TestOnly reports whether only test files name the lock's type.
func (l *Lock) TestOnly() bool {
	return !slices.ContainsFunc(l.Sites, func(s *Site) bool { return !strings.HasSuffix(s.File.Path, "_test.go") })
}

// Name lists the lock's declarations.
func (l *Lock) Name() string {
	names := make([]string, len(l.Decls))
	for i, d := range l.Decls {
		names[i] = d.Name
	}
	return strings.Join(names, ", ")
}

// Locks searches the packages that cfg names. They must compile.
func Locks(ctx context.Context, cfg Config) (*Program, error) {
	s := &search{Config: cfg, fset: token.NewFileSet()}
	if err := s.load(ctx); err != nil {
		return nil, err
	}
	if err := s.check(); err != nil {
		return nil, err
	}
	s.markSites()
	if len(s.sites) > 0 {
		_ = s.check() // marking leaves imports of sync unused
		s.followFlows()
		s.followDynamicTypes()
		s.followEscapes()
	}
	return &Program{Packages: s.packages, Locks: append(s.locks(), s.excludedLocks...)}, nil
}

// where formats pos for the user. It follows //line comments only out of the files
// that cgo generates.
func (s *search) where(pos token.Pos) string {
	p := s.fset.PositionFor(pos, false)
	if s.generated[p.Filename] {
		p = s.fset.Position(pos)
	}
	if rel, err := filepath.Rel(s.ModuleCache, p.Filename); err == nil && filepath.IsLocal(rel) {
		p.Filename = rel
	} else if rel, err := filepath.Rel(s.Dir, p.Filename); err == nil {
		p.Filename = rel
	}
	return fmt.Sprintf("%s:%d", filepath.ToSlash(p.Filename), p.Line)
}
