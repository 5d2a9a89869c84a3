//go:build lockkit_slow

package main

import (
	"debug/elf"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
)

// The dependency has no go.mod, takes its lock as it is initialized, and has a
// test that writes where it runs.
const (
	lruModule = `
-- lru.go --
package lru

import (
	"fmt"
	"reflect"
	"sync"
)

type Cache struct{ sync.RWMutex }

var Shared Cache

func init() {
	Shared.Get()
	if flavor := reflect.ValueOf(&Shared).MethodByName("Flavor"); flavor.IsValid() {
		fmt.Println(flavor.Call(nil)[0])
	}
}

func (c *Cache) Get() { c.RLock(); c.RUnlock() }

func Type() string { return fmt.Sprintf("%T", &Shared.RWMutex) }
-- lru_test.go --
package lru

import (
	"io/ioutil"
	"testing"
)

func TestWrite(t *testing.T) { ioutil.WriteFile("litter", nil, 0666) }

func BenchmarkOwn(b *testing.B) {
	for i := 0; i < b.N; i++ {
		Shared.Get()
	}
}
`
	shopModule = `
-- go.mod --
module gopkg.in/shop.v1

go 1.21

require example.com/lru v1.0.0
-- api/v2/api.go --
package api

import "sync"

var Mu sync.Mutex
-- api/v2/api_test.go --
package api

import (
	"testing"

	"example.com/lru"
)

func TestShort(t *testing.T) {
	if !testing.Short() {
		t.Fatal("needs a database")
	}
}

func BenchmarkUse(b *testing.B) {
	for i := 0; i < b.N; i++ {
		lru.Shared.Get()
	}
}
-- main.go --
package main

import (
	"fmt"

	"example.com/lru"
	"gopkg.in/shop.v1/api/v2"
)

var release string

func main() { fmt.Printf("%T %s %s", &api.Mu, lru.Type(), release) }
`
)

// enterShop fails the test if the module or the module cache changes.
func enterShop(t *testing.T, extraFiles string) (dir string) {
	trytest.NeedGo(t)
	cache := trytest.Publish(t, "example.com/lru", lruModule)
	dir = trytest.Extract(t, shopModule+extraFiles)
	trytest.Run(t, dir, "go", "mod", "tidy")
	trytest.Run(t, dir, "go", "list", "-deps", "-json")
	t.Chdir(dir)
	for _, tree := range []string{dir, filepath.Join(cache, "example.com")} {
		before := trytest.Snapshot(t, tree)
		t.Cleanup(func() {
			if !maps.Equal(before, trytest.Snapshot(t, tree)) {
				t.Errorf("%s has changed", tree)
			}
		})
	}
	return dir
}

func mustBuild(t *testing.T, args ...string) (binary string) {
	t.Helper()
	binary = filepath.Join(t.TempDir(), "shop.exe")
	var stderr strings.Builder
	if status := run(t.Context(), append([]string{"build", "-o", binary}, args...), &stderr, &stderr); status != 0 {
		t.Fatalf("build %q: status %d\n%s", args, status, &stderr)
	}
	return binary
}

func TestSlowBuild(t *testing.T) {
	for _, c := range []struct {
		files string
		args  []string
		want  string
	}{
		{"", []string{"-ldflags", "-X main.release=7", "."}, "*adaptive.Mutex *sync.RWMutex 7"},
		{"-- go.work --\ngo 1.21\nuse .\n", []string{"-locks=tas+fair", "-deps=all", "-only=lru.Cache.RWMutex"}, "*sync.Mutex *rwlock.Fair "},
	} {
		t.Run(c.want, func(t *testing.T) {
			dir := enterShop(t, c.files)
			if got := trytest.Run(t, dir, mustBuild(t, c.args...)); got != c.want {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestSlowBuildFollowsTheEnvironment(t *testing.T) {
	dir := enterShop(t, "")
	binary := mustBuild(t, "-locks=env", "-deps=example.com/lru")
	t.Setenv("LOCKKIT_RW_FLAVOR", "striped")
	if got := trytest.Run(t, dir, binary); got != "striped\n*adaptive.Selectable *adaptive.RWSelectable " {
		t.Errorf("got %q", got)
	}
	t.Setenv("LOCKKIT_FLAVOR", "msc")
	if out, err := exec.Command(binary).CombinedOutput(); err == nil || !strings.Contains(string(out), `did you mean "mcs"?`) {
		t.Errorf("error %v, output %q", err, out)
	}
}

func TestSlowBuildCrossCompiles(t *testing.T) {
	// It compiles with sync's lock, or one between two of the target's cache lines of 128 bytes.
	enterShop(t, "-- size.go --\npackage main\nimport (\"unsafe\"; \"gopkg.in/shop.v1/api/v2\")\n"+
		"const size = int(unsafe.Sizeof(api.Mu))\nvar _ [(size - 8) * (size - 2*128)]byte\n")
	t.Setenv("GOOS", "linux")
	t.Setenv("GOARCH", "arm64")
	file, err := elf.Open(mustBuild(t, "-locks=tas"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if file.Machine != elf.EM_AARCH64 {
		t.Error("built for", file.Machine)
	}
}

func TestSlowTryReachesDependencies(t *testing.T) {
	dir := enterShop(t, "")
	alternative := filepath.Join(t.TempDir(), "alt")
	for _, ext := range []string{".mod", ".sum"} {
		trytest.Write(t, alternative+ext, trytest.Read(t, filepath.Join(dir, "go"+ext)))
	}
	trytest.Run(t, dir, "go", "mod", "edit", "-go=1.21.0", "-toolchain=go1.21.0", alternative+".mod")
	t.Setenv("GOFLAGS", os.Getenv("GOFLAGS")+" -short -json -count=1 '-modfile="+alternative+".mod'")
	for _, c := range []struct {
		line   string
		status int
		want   string
	}{
		{"try -count 1 -benchtime 1x example.com/lru ./api/v2", 0, "lru.Own"},
		{"try -profile -benchtime 5x -deps example.com/... ./api/v2", 0, "example.com/lru@v1.0.0/lru.go:9"},
		{"try -w example.com/lru", exitFailure, "in the dependency example.com/lru"},
		{"build -deps net/...,os", exitFailure, "matches nothing"},
		{"build -deps os", exitFailure, "standard library is out of reach"},
		{"build -deps example.com/lur", exitFailure, `did you mean "example.com/lru"`},
	} {
		if status, stdout, stderr := lockkit(t.Context(), c.line); status != c.status || !strings.Contains(stdout+stderr, c.want) {
			t.Errorf("%s: status %d, want %d and %q in:\n%s%s", c.line, status, c.status, c.want, stdout, stderr)
		}
	}
}

func TestSlowBuildKeepsVersions(t *testing.T) {
	// Only a version of lru that is not the selected one asks for the newer dial.
	const source = "-- lru.go --\npackage lru\nimport (\"sync\"; _ \"example.com/dial\")\nvar Mu sync.Mutex\n"
	const goMod = "-- go.mod --\nmodule example.com/lru\nrequire example.com/dial "
	for name, work := range map[string]string{"module": "", "workspace": "-- go.work --\ngo 1.21\nuse .\n"} {
		t.Run(name, func(t *testing.T) {
			trytest.NeedGo(t)
			trytest.PublishAll(t, map[string]string{
				"example.com/dial@v1.0.0": "-- dial.go --\npackage dial\nfunc init() { print(\"old \") }\n",
				"example.com/dial@v1.1.0": "-- dial.go --\npackage dial\nfunc init() { print(\"new \") }\n",
				"example.com/lru@v1.0.0":  goMod + "v1.1.0\n" + source,
				"example.com/lru@v1.1.0":  goMod + "v1.0.0\n" + source,
				"example.com/old@v1.0.0":  "-- go.mod --\nmodule example.com/old\nrequire example.com/lru v1.0.0\n-- old.go --\npackage old\n",
			})
			dir := trytest.Extract(t, work+`
-- go.mod --
module m
go 1.16
require example.com/lru v1.1.0
require example.com/old v1.0.0
-- main.go --
package main
import ("fmt"; "example.com/lru"; _ "example.com/old")
func main() { fmt.Printf("%T", &lru.Mu) }
`)
			trytest.Run(t, dir, "go", "mod", "tidy")
			t.Chdir(dir)
			if got := trytest.Run(t, dir, mustBuild(t, "-deps=all")); got != "new *adaptive.Mutex" {
				t.Errorf("got %q", got)
			}
		})
	}
}
