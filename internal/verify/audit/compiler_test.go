//go:build !lockkit_explore

package audit

import (
	"fmt"
	"go/ast"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The methods that must be inlined into their callers. The list-based locks are
// missing because an atomic on a pointer is a call, which leaves no room in the
// budget for a second one.
var inlined = map[string][]string{
	"adaptive":    {"Mutex.Lock", "Mutex.TryLock", "Mutex.Unlock", "RWMutex.RLock", "RWMutex.RUnlock", "RWMutex.Lock", "RWMutex.Unlock"},
	"nonblocking": {"Counter.Add"},
	"guard":       {"Cond.Signal", "Cond.Broadcast"},
	"spinlock": {
		"TAS.Lock", "TAS.TryLock", "TAS.Unlock",
		"TTAS.Lock", "TTAS.TryLock", "TTAS.Unlock",
		"Backoff.Lock", "Backoff.TryLock", "Backoff.Unlock",
	},
	"internal/park": {"Cond.Broadcast", "Parker.Unparked", "TicketQueue.Occupied"},
}

// compile returns what the compiler says of the library, on the platform that is
// tuned for. The go command caches the answer.
func compile(t *testing.T) string {
	t.Setenv("GOOS", "linux")
	t.Setenv("GOARCH", "amd64")
	args := []string{"build", "-tags=", "-gcflags=-m -S", "./internal/park", "./internal/fence"}
	for _, pkg := range library(t) {
		if pkg != "locktest" {
			args = append(args, "./"+pkg)
		}
	}
	output, err := goCommand(t, args...)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, output)
	}
	return output
}

func TestFastPathsInline(t *testing.T) {
	needSources(t)
	sections := strings.Split("\n"+compile(t), "\n# "+module)
	for pkg, methods := range inlined {
		i := slices.IndexFunc(sections, func(s string) bool { return strings.HasPrefix(s, pkg+"\n") })
		for _, method := range methods {
			if i < 0 || !strings.Contains(sections[i], "can inline (*"+strings.Replace(method, ".", ").", 1)+"\n") {
				t.Errorf("%s.%s is not inlined; go build -gcflags=-m=2 ./%[1]s tells why", pkg, method)
			}
		}
	}
}

// See exportInlineBodies in internal/atomics.
func TestAtomicsAreInstructions(t *testing.T) {
	needSources(t)
	call := regexp.MustCompile(`\tCALL\tsync/atomic\.\(\*(Bool|Int|Uint)`)
	for line := range strings.Lines(compile(t)) {
		if call.MatchString(line) {
			t.Fatalf("a call where there should be an instruction:\n%s", line)
		}
	}
}

func TestVetFlagsACopyOfEachLock(t *testing.T) {
	needSources(t)
	var imports, copies string
	var locks []string
	for _, pkg := range library(t) {
		names := lockTypes(sources(t, pkg))
		if len(names) > 0 {
			imports += fmt.Sprintf("import %q\n", module+pkg)
		}
		for _, name := range names {
			locks = append(locks, pkg+"."+name)
			copies += fmt.Sprintf("func copy%d(%s.%s) {}\n", len(locks), path.Base(pkg), name)
		}
	}
	if !slices.Contains(locks, "adaptive.Mutex") {
		t.Fatalf("found only the locks %v", locks)
	}
	output, _ := goCommand(t, "vet", "-copylocks", writeProgram(t, "package main\n"+imports+copies))
	for i, lock := range locks {
		if !strings.Contains(output, fmt.Sprintf("copy%d passes lock by value", i+1)) {
			t.Errorf("go vet does not flag a copy of %s", lock)
		}
	}
	if t.Failed() {
		t.Log(output)
	}
}

// lockTypes returns the exported types that have a Lock method of their own.
func lockTypes(files []*ast.File) (names []string) {
	for _, file := range files {
		for _, decl := range file.Decls {
			method, ok := decl.(*ast.FuncDecl)
			if !ok || method.Recv == nil || method.Name.Name != "Lock" {
				continue
			}
			receiver := method.Recv.List[0].Type
			if pointer, ok := receiver.(*ast.StarExpr); ok {
				receiver = pointer.X
			}
			if name, ok := receiver.(*ast.Ident); ok && name.IsExported() {
				names = append(names, name.Name)
			}
		}
	}
	return names
}
