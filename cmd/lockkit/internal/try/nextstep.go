package try

import (
	"fmt"
	"go/version"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/workspace"
)

// nextStep says how to make the module in dir require the library, unless it does.
func (t *trial) nextStep(dir string) string {
	goMod := filepath.Join(dir, "go.mod")
	if t.Workspace.Go.GOWORK == "" {
		goMod = t.Workspace.GoMod()
	}
	mod, err := workspace.ReadGoMod(goMod)
	if err != nil || mod.Module != nil && mod.Module.Mod.Path == workspace.Module {
		return ""
	}
	var commands []string
	if !slices.ContainsFunc(mod.Require, func(r *modfile.Require) bool { return r.Mod.Path == workspace.Module }) {
		commands = append(commands,
			"go mod edit -require="+workspace.Module+"@v0.0.0 "+shellWord("-replace="+workspace.Module+"="+cloneDir()),
			"go mod tidy")
	}
	if work := t.Workspace.Go.GOWORK; work != "" {
		if len(commands) > 0 {
			commands = append(commands, "go work use")
		}
		if isDir(filepath.Join(filepath.Dir(work), "vendor")) {
			commands = append(commands, "go work vendor")
		}
	} else if isDir(filepath.Join(dir, "vendor")) {
		commands = append(commands, "go mod vendor")
	}
	if len(commands) == 0 {
		return ""
	}
	advice := fmt.Sprintf("The changed code imports lockkit. To add it to the module, run in %s:\n  %s\n", dir, strings.Join(commands, "\n  "))
	if line := workspace.GoLine(mod); version.Compare(version.Lang(line), workspace.Language) < 0 {
		advice += fmt.Sprintf("That raises the go line from %s to %s, and with it the GODEBUG defaults", line[len("go"):], workspace.Language[len("go"):])
		if version.Compare(version.Lang(line), "go1.22") < 0 {
			advice += " and the scope of loop variables"
		}
		advice += ": run your tests again.\n"
	}
	return advice
}

// cloneDir returns where the command was built, if a clone is still there.
func cloneDir() string {
	_, file, _, _ := runtime.Caller(0)
	root := filepath.Join(file, "..", "..", "..", "..", "..")
	text, _ := os.ReadFile(filepath.Join(root, "go.mod"))
	if !filepath.IsAbs(root) || modfile.ModulePath(text) != workspace.Module || strings.Contains(filepath.Base(root), "@") { // in the module cache
		return "/path/to/your/clone/of/lockkit"
	}
	return root
}

func isDir(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

var plainWord = regexp.MustCompile(`^[\w./=@,+-]+$`)

// shellWord quotes s for the user to paste.
func shellWord(s string) string {
	switch {
	case plainWord.MatchString(s):
		return s
	case runtime.GOOS == "windows":
		return `"` + s + `"`
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
