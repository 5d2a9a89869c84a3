package try

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/patch"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/swap"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// patch prints or writes the change to one flavor.
func (t *trial) patch(ctx context.Context) error {
	flavors, _, err := t.usableFlavors()
	if err != nil {
		return err
	}
	for _, l := range t.Locks {
		if p := dependencyOf(l); p != nil {
			return fmt.Errorf("%s is in the dependency %s, and only your own modules are changed: the go command shares and verifies "+
				"the module cache, and overwrites vendor. \"lockkit build -deps %s\" builds your program with it swapped; "+
				"for a lasting change, run this in a fork of the dependency", l.Name(), p.ModulePath, p.Path)
		}
	}
	f := flavors[0]
	t.announce("checking that the change compiles")
	if err := t.checkPatch(ctx, f); err != nil {
		return err
	}
	changes, err := t.changes(f, workspace.Module)
	if err = cmp.Or(ctx.Err(), err); err != nil {
		return err
	}
	t.progress.Clear()
	if t.Write {
		err = t.writeChanges(changes)
	} else {
		t.printChanges(changes)
	}
	if err != nil {
		return err
	}
	var modules []string
	for _, l := range t.Locks {
		for _, site := range l.Sites {
			modules = append(modules, site.File.Package.ModuleDir)
		}
	}
	if len(t.Kept) > 0 {
		fmt.Fprintf(t.stderr, "Left as they are:\n%s\n", t.KeptLines())
	}
	slices.Sort(modules)
	for _, dir := range slices.Compact(modules) {
		fmt.Fprint(t.stderr, t.nextStep(dir))
	}
	return nil
}

// dependencyOf returns a package of a dependency that names l's type, if there is one.
func dependencyOf(l *find.Lock) *find.Package {
	for _, site := range l.Sites {
		if site.File.Package.Dependency {
			return site.File.Package
		}
	}
	return nil
}

func (t *trial) writeChanges(changes []patch.Change) error {
	if err := patch.Write(changes); err != nil {
		return err
	}
	for _, c := range changes {
		fmt.Fprintln(t.stderr, "wrote", relative(t.Dir, c.Path))
	}
	return nil
}

// printChanges names files as git apply wants them: from the top of the repository
// or, outside one, from where it runs.
func (t *trial) printChanges(changes []patch.Change) {
	applyIn := t.Dir
	for _, c := range changes {
		applyIn = commonDir(applyIn, filepath.Dir(c.Path))
	}
	root := applyIn
	for dir := applyIn; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, ".git")); err == nil {
			root = dir
			break
		}
	}
	for _, c := range changes {
		t.output.Write(c.Diff(relative(root, c.Path)))
	}
	if applyIn != t.Dir {
		fmt.Fprintf(t.stderr, "Run git apply in %s: the patch reaches outside this directory.\n", applyIn)
	}
}

// checkPatch compiles the patched packages and their tests against the copy of the library.
func (t *trial) checkPatch(ctx context.Context, f swap.Flavor) error {
	changes, err := t.changes(f, workspace.Copy)
	if err != nil {
		return err
	}
	files := map[string][]byte{}
	for _, c := range changes {
		files[c.Path] = c.New
	}
	flags, err := t.Workspace.Overlay(files)
	if err != nil {
		return err
	}
	args := slices.Concat([]string{"list", "-export", "-test"}, flags, []string{"--"})
	for _, p := range t.Packages {
		args = append(args, p.Path)
	}
	if _, _, err := t.Workspace.Run(ctx, args...); err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("the code would not build with %s, so nothing was changed; choose other locks with -only:\n%w", f.Name, err))
	}
	return nil
}

// changes returns the new text of each file, with the library at the path module.
func (t *trial) changes(f swap.Flavor, module string) ([]patch.Change, error) {
	// Each of the user's modules that needs aliases gets a package of them, where
	// all its users may import it.
	homes := map[string]string{} // by the module's directory
	f.Swaps(t.Locks, module, func(s *find.Site) string {
		p := s.File.Package
		homes[p.ModuleDir] = commonDir(cmp.Or(homes[p.ModuleDir], p.Dir), p.Dir)
		return ""
	})
	var changes []patch.Change
	for moduleDir, parent := range homes {
		file, exists, err := placeAliases(parent, f)
		if err != nil {
			return nil, err
		}
		homes[moduleDir] = filepath.Dir(file)
		if !exists || module != workspace.Module {
			changes = append(changes, patch.Change{Path: file, New: rewrite.Aliases(filepath.Base(homes[moduleDir]), f.In(module))})
		}
	}
	files, err := f.Swaps(t.Locks, module, func(s *find.Site) string {
		p := s.File.Package
		return path.Join(p.ModulePath, relative(p.ModuleDir, homes[p.ModuleDir]))
	}).Formatted()
	for file, text := range files {
		changes = append(changes, patch.Restyled(file.Path, file.Source, text))
	}
	slices.SortFunc(changes, func(a, b patch.Change) int { return cmp.Compare(a.Path, b.Path) })
	return changes, err
}

// placeAliases finds a new directory for f's aliases, or one where an earlier run put them.
func placeAliases(parent string, f swap.Flavor) (file string, exists bool, err error) {
	for name, n := f.AliasPackage(), 2; ; name, n = fmt.Sprint(f.AliasPackage(), n), n+1 {
		file = filepath.Join(parent, "internal", name, name+".go")
		if _, err := os.Lstat(filepath.Dir(file)); errors.Is(err, fs.ErrNotExist) {
			return file, false, nil
		} else if err != nil {
			return "", false, err
		}
		if text, _ := os.ReadFile(file); bytes.Equal(text, rewrite.Aliases(name, f.In(workspace.Module))) {
			return file, true, nil
		}
	}
}

// relative returns a slash-separated path from dir, or path itself if there is none.
func relative(dir, path string) string {
	if rel, err := filepath.Rel(dir, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

// commonDir returns the deepest directory that holds both a and b.
func commonDir(a, b string) string {
	for a != filepath.Dir(a) && !filepath.IsLocal(filepath.FromSlash(relative(a, b))) {
		a = filepath.Dir(a)
	}
	return a
}
