// Package swap builds the user's code with other locks in place of sync's, and
// changes none of its files.
//
// Package find says which locks can change type, rewrite changes them, and
// workspace lets the go command see the result. [Open] ties them together.
package swap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
	"github.com/lockkit/lockkit/internal/spelling"
)

// A Target is the code to work on, as a command line gives it.
type Target struct {
	Dir        string   // absolute
	Patterns   []string // the packages; "." if there are none
	Deps       []string // patterns of imported packages whose locks are swapped too
	Only       []string // the names of the locks to swap; all if there are none
	BuildFlags []string // for the go command, each as -name or -name=value
}

// An OptionError is a mistake on the command line.
type OptionError struct{ error }

// OptionErrorf formats an [OptionError].
func OptionErrorf(format string, args ...any) error { return OptionError{fmt.Errorf(format, args...)} }

// A Program is a target whose locks have been found.
type Program struct {
	Target
	Workspace *workspace.Workspace
	Packages  []*find.Package // those named
	Locks     []*find.Lock    // those to swap
	Kept      []*find.Lock    // those that must stay as they are

	found []*find.Lock // whatever -only says
}

// Open finds the locks of t. newNames are the methods and fields that the replacements
// add to the standard locks'. The caller must close the program.
func Open(ctx context.Context, t Target, scope find.Scope, newNames []string) (*Program, error) {
	if i := slices.IndexFunc(t.Patterns, func(p string) bool { return strings.HasPrefix(p, "-") }); i >= 0 {
		return nil, OptionErrorf("%s is not a package; flags go before the packages", spelling.Quote(t.Patterns[i]))
	}
	if len(t.Patterns) == 0 {
		t.Patterns = []string{"."}
	}
	w, err := workspace.New(ctx, t.Dir, t.BuildFlags...)
	if err != nil {
		return nil, err
	}
	p := &Program{Target: t, Workspace: w}
	if err := p.findLocks(ctx, scope, newNames); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// Close removes all that was built, but for the output of [Program.Build].
func (p *Program) Close() error { return p.Workspace.Close() }

func (p *Program) findLocks(ctx context.Context, scope find.Scope, newNames []string) error {
	w := p.Workspace
	found, err := find.Locks(ctx, find.Config{
		Dir: p.Dir, Env: w.Env, BuildFlags: w.Flags, Patterns: p.Patterns, Deps: p.Deps, Scope: scope,
		Modules: w.Modules, ModuleCache: w.Go.GOMODCACHE, Library: workspace.Module, Hidden: workspace.Copy, NewNames: newNames,
	})
	if errors.Is(err, find.ErrCompile) {
		return w.ExplainAge(err)
	} else if err != nil {
		return err
	}
	p.Packages, p.found = found.Packages, slices.Clone(found.Locks)
	locks, err := p.selectLocks(found.Locks)
	if err != nil {
		return err
	}
	// Named packages are adopted too, since their tests may write where they run.
	adopted := slices.Clone(p.Packages)
	for _, l := range locks {
		if l.Kept != "" {
			p.Kept = append(p.Kept, l)
			continue
		}
		p.Locks = append(p.Locks, l)
		for _, site := range l.Sites {
			adopted = append(adopted, site.File.Package)
		}
	}
	for _, pkg := range adopted {
		if pkg.Dependency {
			if err := w.Adopt(pkg.ModulePath+"@"+pkg.ModuleVersion, pkg.ModuleDir, pkg.GoMod); err != nil {
				return err
			}
		}
	}
	return nil
}

// namesOf returns what -only may call d, shortest first.
func namesOf(d find.Decl) []string {
	return []string{d.Name, d.Package.Name + "." + d.Name, d.Package.Path + "." + d.Name}
}

func isCalled(l *find.Lock, name string) bool {
	return slices.ContainsFunc(l.Decls, func(d find.Decl) bool { return slices.Contains(namesOf(d), name) })
}

// selectLocks applies -only.
func (p *Program) selectLocks(locks []*find.Lock) ([]*find.Lock, error) {
	if len(p.Only) == 0 || len(locks) == 0 {
		return locks, nil
	}
	for _, name := range p.Only {
		if slices.ContainsFunc(locks, func(l *find.Lock) bool { return isCalled(l, name) }) {
			continue
		}
		var names []string
		for _, l := range locks {
			for _, d := range l.Decls {
				names = append(names, namesOf(d)...)
			}
		}
		return nil, OptionErrorf("-only: no lock is named %s;%s \"lockkit try -profile\" lists them all",
			spelling.Quote(name), spelling.Suggest(name, names))
	}
	return slices.DeleteFunc(locks, func(l *find.Lock) bool {
		return !slices.ContainsFunc(p.Only, func(name string) bool { return isCalled(l, name) })
	}), nil
}

// OnlyName returns the shortest name by which -only selects l and no other lock.
func (p *Program) OnlyName(l *find.Lock) (name string) {
	for _, name = range namesOf(l.Decls[0]) {
		if !slices.ContainsFunc(p.found, func(other *find.Lock) bool { return other != l && isCalled(other, name) }) {
			break
		}
	}
	return name
}

// NeedLocks explains why there is nothing to swap, if that is so.
func (p *Program) NeedLocks() error {
	switch {
	case len(p.Locks) > 0:
		return nil
	case len(p.Kept) > 0:
		return errors.New("no lock can be swapped; if one is shared with another package, name that too, or add it to -deps:\n" + p.KeptLines())
	}
	return fmt.Errorf("there is no sync.Mutex or sync.RWMutex in %s; name the packages that declare the locks too (./... names all), "+
		"or reach those of dependencies with -deps", strings.Join(slices.Concat(p.Patterns, p.Deps), " "))
}

// KeepUnless moves to Kept the locks that none of the flavors replaces.
func (p *Program) KeepUnless(flavors ...Flavor) {
	p.Locks = slices.DeleteFunc(p.Locks, func(l *find.Lock) bool {
		if slices.ContainsFunc(flavors, func(f Flavor) bool { return f.Replaces(l) }) {
			return false
		}
		l.Kept = "no flavor in -locks replaces that kind"
		if slices.ContainsFunc(flavors, func(f Flavor) bool { return f.HasKind(l.Kind) }) {
			l.Kept = OffHeapReason(l)
		}
		p.Kept = append(p.Kept, l)
		return true
	})
}

// OffHeapReason says why only auto replaces l.
func OffHeapReason(l *find.Lock) string {
	return "its struct passes through unsafe.Pointer (" + l.OffHeap + "), so it may live outside the heap or go to C, " +
		"where a lock that holds pointers is unsafe; only auto is plain data"
}

// KeptLines lists the kept locks with the reasons.
func (p *Program) KeptLines() string {
	var lines []string
	for _, l := range p.Kept {
		lines = append(lines, fmt.Sprintf("  %s (%s) stays sync.%v: %s", l.Name(), l.Decls[0].Pos, l.Kind, l.Kept))
	}
	return strings.Join(lines, "\n")
}
