package workspace

import (
	"cmp"
	"errors"
	"fmt"
	"go/version"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
)

// ReadGoMod parses a go.mod.
func ReadGoMod(path string) (*modfile.File, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return modfile.Parse(path, text, nil)
}

// GoLine returns the version of Go that a module declares, such as "go1.21".
func GoLine(mod *modfile.File) string {
	if mod.Go == nil {
		return "go1.16" // as the go command assumes
	}
	return "go" + mod.Go.Version
}

func absolute(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}

// GoMod returns the path of the main module's go.mod, or of the -modfile in its place.
func (w *Workspace) GoMod() string { return absolute(w.Dir, cmp.Or(w.Flag("modfile"), w.Go.GOMOD)) }

// checkGoLine says what the go command would, but of the user's file and not its copy.
func (w *Workspace) checkGoLine(path string, line *modfile.Go) error {
	if have := release(w.Go.GOVERSION); line != nil && version.IsValid(have) && version.Compare("go"+line.Version, have) > 0 {
		return fmt.Errorf("%s needs Go %s, and the go command here is %s; install that, or set GOTOOLCHAIN=auto", path, line.Version, have)
	}
	return nil
}

// copyGoMod makes the temporary go.mod: the user's, and the library.
func (w *Workspace) copyGoMod() error {
	path := w.GoMod()
	mod, err := ReadGoMod(path)
	if err != nil {
		return fmt.Errorf("fix go.mod first: %w", err)
	}
	if err := w.checkGoLine(path, mod.Go); err != nil {
		return err
	}
	// The go command picks its toolchain by the original. In the copy, a line that it
	// finds redundant would make it demand an update.
	mod.DropToolchainStmt()
	vendored, err := w.unvendor(filepath.Dir(w.Go.GOMOD), version.Compare(GoLine(mod), "go1.14") >= 0 && mod.Go != nil)
	if err != nil {
		return err
	}
	for _, m := range append(vendored, localModule{Copy, "v0.0.0", w.libraryDir()}) {
		if err := errors.Join(mod.AddRequire(m.path, m.version), mod.AddReplace(m.path, "", m.dir, "")); err != nil {
			return err
		}
	}
	copied := filepath.Join(w.temp, "user", "go.mod")
	save := func() error {
		mod.Cleanup()
		return writeFile(copied, modfile.Format(mod.Syntax))
	}
	w.replace = func(m localModule) error { return errors.Join(mod.AddReplace(m.path, m.version, m.dir, ""), save()) }
	w.Flags = append(w.Flags, "-modfile="+copied)
	return errors.Join(save(), copyIfExists(filepath.Join(w.temp, "user", "go.sum"), strings.TrimSuffix(path, ".mod")+".sum"))
}

// copyGoWork makes the temporary go.work, since a workspace takes no -modfile.
func (w *Workspace) copyGoWork() error {
	text, err := os.ReadFile(w.Go.GOWORK)
	if err != nil {
		return err
	}
	work, err := modfile.ParseWork(w.Go.GOWORK, text, nil)
	if err != nil {
		return fmt.Errorf("fix go.work first: %w", err)
	}
	if err := w.checkGoLine(w.Go.GOWORK, work.Go); err != nil {
		return err
	}
	root := filepath.Dir(w.Go.GOWORK)
	// Were the library merely required, the go command would load the whole module graph,
	// and look for the versions at which the members require each other.
	uses := []*modfile.Use{{Path: w.libraryDir()}}
	members := map[string]bool{}
	for _, use := range work.Use {
		dir := absolute(root, use.Path)
		uses, w.Modules = append(uses, &modfile.Use{Path: dir}), append(w.Modules, dir)
		if text, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			members[modfile.ModulePath(text)] = true
		}
	}
	work.SetUse(uses)
	for _, r := range slices.Clone(work.Replace) {
		if r.New.Version == "" {
			err = errors.Join(err, work.AddReplace(r.Old.Path, r.Old.Version, absolute(root, r.New.Path), ""))
		}
	}
	vendored, vendorErr := w.unvendor(root, true)
	for _, m := range vendored {
		if members[m.path] { // may be replaced at one version only
			err = errors.Join(err, work.AddReplace(m.path, m.version, m.dir, ""))
		} else {
			err = errors.Join(err, work.AddReplace(m.path, "", m.dir, ""))
		}
	}
	copied := filepath.Join(w.temp, "user", "go.work")
	save := func() error {
		work.Cleanup()
		return writeFile(copied, modfile.Format(work.Syntax))
	}
	w.replace = func(m localModule) error { return errors.Join(work.AddReplace(m.path, m.version, m.dir, ""), save()) }
	w.Env = append(w.Env, "GOWORK="+copied)
	return errors.Join(err, vendorErr, save(), copyIfExists(copied+".sum", w.Go.GOWORK+".sum"))
}

func copyIfExists(dst, src string) error {
	text, err := os.ReadFile(src)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return writeFile(dst, text)
}
