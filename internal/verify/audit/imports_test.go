//go:build !lockkit_explore

package audit

import (
	"fmt"
	"go/ast"
	"slices"
	"strings"
	"testing"
)

func TestImportsPointOneWay(t *testing.T) {
	needSources(t)
	packages := library(t)
	for i := 0; i < len(packages); i++ { // grows by the internal packages that are reached
		pkg := packages[i]
		for _, file := range sources(t, pkg) {
			for _, spec := range file.Imports {
				path := strings.Trim(spec.Path.Value, `"`)
				if path == "sync/atomic" && onlyWrapsProtect(file) {
					continue
				}
				if reason := objection(pkg, path); reason != "" {
					t.Errorf("%s imports %s: %s", pkg, path, reason)
				}
				if ours, ok := strings.CutPrefix(path, module); ok && !slices.Contains(packages, ours) {
					packages = append(packages, ours)
				}
			}
		}
	}
}

// Hazards.Protect takes the user's own atomic pointer, in a file of its own.
func onlyWrapsProtect(file *ast.File) bool {
	f, ok := file.Decls[len(file.Decls)-1].(*ast.FuncDecl)
	return ok && len(file.Decls) == 2 && f.Name.Name == "Protect"
}

// objection says why pkg may not import path, or returns "".
func objection(pkg, path string) string {
	ours, isOurs := strings.CutPrefix(path, module)
	host, _, _ := strings.Cut(path, "/")
	switch {
	case path == "C":
		return "the library uses no cgo"
	case path == "sync/atomic" && !slices.Contains([]string{"internal/atomics", "internal/pad", "internal/rt", "internal/workload", "internal/workload/trial", "locktest"}, pkg):
		return "the explorer sees only internal/atomics"
	case path == "testing" && pkg != "locktest", ours == "locktest":
		return "users' programs would link package testing"
	case ours == "guard", ours == "adaptive" && pkg != "guard", isOurs && strings.HasPrefix(pkg, "internal/") && !strings.HasPrefix(ours, "internal/"):
		return "imports go from guard to adaptive to the algorithms to internal"
	case !isOurs && strings.Contains(host, ".") && !strings.HasPrefix(path, "golang.org/x/sys/") && path != "go.uber.org/automaxprocs/maxprocs":
		return "the library depends only on x/sys and automaxprocs/maxprocs"
	}
	return ""
}

const processReport = `
func main() {
	flags := 0
	flag.VisitAll(func(*flag.Flag) { flags++ })
	fmt.Println("procs", runtime.GOMAXPROCS(0), "goroutines", runtime.NumGoroutine(), "flags", flags,
		"environment", len(os.Environ()), "mutex profile", runtime.SetMutexProfileFraction(-1),
		"gc", debug.SetGCPercent(100))
}
`

func TestImportingChangesNothing(t *testing.T) {
	needSources(t)
	run := func(packages []string) string {
		source := `package main; import ("flag"; "fmt"; "os"; "runtime"; "runtime/debug")` + "\n"
		for _, pkg := range packages {
			source += fmt.Sprintf("import _ %q\n", module+pkg)
		}
		output, err := goCommand(t, "run", writeProgram(t, source+processReport))
		if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return output
	}
	if without, with := run(nil), run(library(t)); with != without {
		t.Errorf("a program prints\n%swithout the library, and with it\n%s", without, with)
	}
}
