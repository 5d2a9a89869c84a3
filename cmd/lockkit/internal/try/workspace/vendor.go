package workspace

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A localModule is a module and the directory that stands in for it.
type localModule struct{ path, version, dir string }

// unvendor returns the modules in root's vendor folder, if the go command would
// build from it, and overlays a go.mod on each so that it can replace its original.
//
// The library cannot join the folder instead: the assembler needs a real
// directory, which an overlay does not give.
func (w *Workspace) unvendor(root string, byDefault bool) ([]localModule, error) {
	vendor := filepath.Join(root, "vendor")
	text, err := os.ReadFile(filepath.Join(vendor, "modules.txt"))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	byDefault = byDefault && strings.HasPrefix(string(text), "## workspace") == (w.Go.GOWORK != "")
	if mode := w.Flag("mod"); mode != "vendor" && (mode != "" || !byDefault) {
		return nil, nil
	}
	w.Flags = append(w.Flags, "-mod=readonly")

	var modules []localModule
	goLines := map[string]string{}
	for line := range strings.Lines(string(text)) {
		switch words := strings.Fields(line); {
		case len(words) >= 3 && words[0] == "#" && words[2] != "=>":
			modules = append(modules, localModule{words[1], words[2], filepath.Join(vendor, filepath.FromSlash(words[1]))})
		case len(words) >= 3 && words[0] == "##" && len(modules) > 0:
			for note := range strings.SplitSeq(line[len("##"):], ";") {
				if v, ok := strings.CutPrefix(strings.TrimSpace(note), "go "); ok {
					goLines[modules[len(modules)-1].path] = v
				}
			}
		}
	}
	for _, m := range modules {
		goMod := w.NewPath()
		w.overlay[filepath.Join(m.dir, "go.mod")] = goMod
		if err := writeFile(goMod, fmt.Appendf(nil, "module %q\n\ngo %s\n", m.path, cmp.Or(goLines[m.path], "1.16"))); err != nil {
			return nil, err
		}
	}
	return modules, nil
}
