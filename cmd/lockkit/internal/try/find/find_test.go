package find_test

import (
	"fmt"
	"go/format"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/find"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/rewrite"
	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

func search(t *testing.T, dir string, patterns ...string) (*find.Program, error) {
	return find.Locks(t.Context(), find.Config{Dir: dir, Env: os.Environ(), Patterns: patterns, NewNames: []string{"Stats"}})
}

var expectation = regexp.MustCompile(`// (swap|keep) ([^:]*)(?:: (.*))?$`)

func TestLocks(t *testing.T) {
	trytest.NeedGo(t)
	// Type arguments and assertions have effects throughout a program, so they come apart.
	for _, pkg := range []string{"a", "generic", "dynamic", "cgo"} {
		t.Run(pkg, func(t *testing.T) {
			dir := trytest.Extract(t, trytest.Read(t, "testdata/locks.txtar"))
			if pkg == "cgo" && strings.TrimSpace(trytest.Run(t, dir, "go", "env", "CGO_ENABLED")) != "1" {
				t.Skip("no cgo")
			}
			program, err := search(t, dir, "./"+pkg)
			if err != nil {
				t.Fatal(err)
			}
			checkExpectations(t, dir, pkg, program.Locks)
			if pkg == "a" || pkg == "generic" {
				checkIndependence(t, dir, pkg, program.Locks)
			}
		})
	}
}

func checkExpectations(t *testing.T, dir, pkg string, locks []*find.Lock) {
	found := map[string]*find.Lock{}
	for _, l := range locks {
		found[l.Decls[0].Pos] = l
	}
	for name, text := range trytest.Snapshot(t, filepath.Join(dir, pkg)) {
		for i, line := range strings.Split(text, "\n") {
			want := expectation.FindStringSubmatch(line)
			if want == nil {
				continue
			}
			pos := fmt.Sprintf("%s/%s:%d", pkg, name, i+1)
			switch l := found[pos]; {
			case l == nil:
				t.Errorf("%s: no lock, want %s", pos, want[0])
			case l.Name() != want[2] || (l.Kept != "") != (want[1] == "keep") || !strings.Contains(l.Kept+l.OffHeap, want[3]):
				t.Errorf("%s: got %s, kept for %q; want %s", pos, l.Name(), l.Kept, want[0])
			}
			delete(found, pos)
		}
	}
	for pos, l := range found {
		t.Errorf("%s: unexpected lock %s, kept for %q", pos, l.Name(), l.Kept)
	}
}

// checkIndependence gives each lock a type of its own, and asks the compiler.
func checkIndependence(t *testing.T, dir, pkg string, locks []*find.Lock) {
	swaps := rewrite.Swaps{}
	for i, l := range locks {
		if l.Kept != "" {
			continue
		}
		// The same package name for all, so that the imports clash.
		path := fmt.Sprintf("%s/own%d/locks", pkg, i)
		trytest.Write(t, filepath.Join(dir, path, "locks.go"), fmt.Sprintf(
			"package locks\ntype %v struct{}\nfunc (*%[1]v) Lock() {}\nfunc (*%[1]v) Unlock() {}\n", l.Kind))
		for _, site := range l.Sites {
			swaps[site] = rewrite.Type{Path: "example.com/m/" + path, Name: l.Kind.String()}
		}
	}
	compile := func() { trytest.Run(t, dir, "go", "list", "-export", "-test", "./"+pkg, "./user") }
	for path, text := range swaps.KeepingLines() {
		if got, want := strings.Count(string(text), "\n"), strings.Count(trytest.Read(t, path), "\n"); got != want {
			t.Errorf("%s has %d lines, want %d", path, got, want)
		}
		trytest.Write(t, path, string(text))
	}
	compile()
	formatted, err := swaps.Formatted()
	if err != nil {
		t.Fatal(err)
	}
	for file, text := range formatted {
		if clean, err := format.Source(text); err != nil || !slices.Equal(clean, text) {
			t.Errorf("%s is not formatted (%v):\n%s", file.Path, err, text)
		}
		trytest.Write(t, file.Path, string(text))
	}
	compile()
}

func TestNamingAPackageLetsItsLocksChange(t *testing.T) {
	trytest.NeedGo(t)
	program, err := search(t, trytest.Extract(t, trytest.Read(t, "testdata/locks.txtar")), "./a", "./user", "./other")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"Exported.Taken", "variadic"} {
		i := slices.IndexFunc(program.Locks, func(l *find.Lock) bool { return l.Name() == name })
		if i < 0 || program.Locks[i].Kept != "" || len(program.Locks[i].Sites) != 2 {
			t.Errorf("%s is not swapped in two packages", name)
		}
	}
	a, other, user := program.Packages[0], program.Packages[1], program.Packages[2]
	if !a.Links[a] || !a.Links[other] || a.Links[user] || len(user.Links) > 0 {
		t.Errorf("the tests of a link %v, those of user %v", a.Links, user.Links)
	}
	if !slices.Equal(a.Benchmarks, []string{"BenchmarkIt"}) {
		t.Errorf("benchmarks: %v", a.Benchmarks)
	}
}

func TestUnsafeUsesAndComparisonsAreNoted(t *testing.T) {
	trytest.NeedGo(t)
	program, err := search(t, trytest.Extract(t, `
-- go.mod --
module m

go 1.26
-- arena/arena.go --
package arena

import "unsafe"

func New[T any]() *T { return (*T)(unsafe.Pointer(nil)) }
-- m.go --
package m

import (
	"m/arena"
	"sync"
	"sync/atomic"
	"unsafe"
)

type (
	Nested  struct{ mu sync.Mutex }
	Mapped  struct{ shards [4]Nested; next *Beyond }
	Beyond  struct{ mu sync.Mutex }
	Passed  struct{ sync.RWMutex }
	Pooled  struct{ mu sync.Mutex }
	Sliced  struct{ mu sync.Mutex }
	Managed struct{ mu sync.Mutex; m map[int]int }
	Failing struct{ mu sync.Mutex; err error }
	Lent    struct{ mu sync.Mutex }
	Arena[T any] struct{ memory unsafe.Pointer }
)

func (a Arena[U]) New() *U { return (*U)(a.memory) }

func use(p unsafe.Pointer) {
	_, _, _ = (*Mapped)(p), (*Failing)(p), *(*[]Sliced)(p)
	m := (*Managed)(atomic.SwapPointer(&p, unsafe.Pointer(new(Managed))))
	_ = uintptr(unsafe.Pointer(m))
	_, _, _ = arena.New[Lent](), arena.New[*Beyond](), atomic.Pointer[Beyond]{}
	use(unsafe.Pointer(new(Passed)))
	Arena[Pooled]{}.New()
	Arena[*Beyond]{}.New()
}

func DeepEqual(a, b any) {}

func withLocks()    { DeepEqual(map[int]*Mapped{}, nil) }
func withoutLocks() { DeepEqual([]int{}, nil) }
`), ".")
	if err != nil {
		t.Fatal(err)
	}
	var offHeap []string
	for _, l := range program.Locks {
		if l.OffHeap != "" {
			offHeap = append(offHeap, l.Name())
		}
	}
	if want := []string{"Nested.mu", "Passed.RWMutex", "Pooled.mu", "Sliced.mu", "Failing.mu", "Lent.mu"}; !slices.Equal(offHeap, want) {
		t.Errorf("off the heap: %v, want %v", offHeap, want)
	}
	if got := program.Packages[0].ComparesLocks; len(got) != 1 || !got["withLocks"] {
		t.Error("comparing locks:", got)
	}
}
