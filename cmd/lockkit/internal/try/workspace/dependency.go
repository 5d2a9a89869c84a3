package workspace

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Adopt lets overlays reach a module's files. None may touch the module cache, so a
// module that lives there is replaced by a copy. goMod is the file that the go
// command reads for it, since an old module has none in dir.
//
// Give module as path@version. A bare path replaces its other versions too, and so
// drops what they require, which may lower the version of a third module.
func (w *Workspace) Adopt(module, dir, goMod string) error {
	modulePath, version, _ := strings.Cut(module, "@")
	inCache, err := filepath.Rel(w.Go.GOMODCACHE, dir)
	if err != nil || !filepath.IsLocal(inCache) || w.copies[dir] != "" {
		return nil
	}
	copied := filepath.Join(w.temp, "mod", inCache)
	if err = os.CopyFS(copied, os.DirFS(dir)); err == nil {
		err = copyIfExists(filepath.Join(copied, "go.mod"), goMod)
	}
	if err != nil {
		return fmt.Errorf("copying %s out of the module cache: %w", modulePath, err)
	}
	w.copies[dir] = copied
	return w.replace(localModule{modulePath, version, copied})
}

// Path returns where builds find a file or directory: in the copy, if its module
// was adopted.
func (w *Workspace) Path(original string) string {
	for dir := original; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if copied := w.copies[dir]; copied != "" {
			return copied + original[len(dir):]
		}
	}
	return original
}

// Originals makes the paths in text, such as a stack trace, lead to the module cache
// and not to the copies, which are gone by the time that anybody reads it.
func (w *Workspace) Originals(text string) string {
	if len(w.copies) == 0 {
		return text
	}
	copies := filepath.Join(w.temp, "mod")
	return strings.NewReplacer(copies, w.Go.GOMODCACHE, filepath.ToSlash(copies), filepath.ToSlash(w.Go.GOMODCACHE)).Replace(text)
}
