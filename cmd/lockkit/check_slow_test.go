//go:build lockkit_slow

package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/cmd/lockkit/internal/try/trytest"
	"github.com/lockkit/lockkit/internal/lockcheck/finding"
)

const bankModule = `
-- go.mod --
module example.com/bank

go 1.16
-- bank.go --
package bank

import "sync"

type Account struct{ mu sync.Mutex }

type Ledger struct{ sync.RWMutex }

func (a *Account) Post(l *Ledger) {
	a.mu.Lock()
	defer a.mu.Unlock()
	l.Lock()
	defer l.Unlock()
}

func (l *Ledger) Audit(a *Account) {
	l.RLock()
	defer l.RUnlock()
	a.mu.Lock()
	defer a.mu.Unlock()
}
-- bank_test.go --
package bank

import "testing"

func TestOrder(t *testing.T) {
	a, l := new(Account), new(Ledger)
	a.Post(l)
	l.Audit(a)
}

func TestHang(t *testing.T) {
	a := new(Account)
	a.mu.Lock()
	a.Post(new(Ledger))
}

func TestFail(t *testing.T) { t.Error("unrelated") }
-- cmd/main.go --
package main

import "example.com/bank"

func main() {
	for i := 0; i < 3; i++ {
		a, l := new(bank.Account), new(bank.Ledger)
		a.Post(l)
		l.Audit(a)
	}
	println("done")
}
`

func enterBank(t *testing.T) (dir string) {
	trytest.NeedGo(t)
	dir = trytest.Extract(t, bankModule)
	t.Chdir(dir)
	before := trytest.Snapshot(t, dir)
	t.Cleanup(func() {
		if !maps.Equal(before, trytest.Snapshot(t, dir)) {
			t.Error("the module has changed")
		}
	})
	return dir
}

func TestSlowCheck(t *testing.T) {
	enterBank(t)
	for _, c := range []struct {
		flags  string
		status int
		want   string
	}{
		{"-skip Fail -wait 100ms", exitFindings, `(?s)held Ledger.RWMutex for reading since:\n.*/my project/bank.go:17\n` +
			`.*Account.mu, which it holds itself.*bank_test.go:13\n.*were stopped.*\n2 findings`},
		{"-run Order -ignore Account.mu+bank.Ledger.RWMutex", 0, "^0 findings in the tests of 1 package, with 2 declarations"},
		{"-run Fail", exitFailure, "unrelated"},
	} {
		status, stdout, stderr := lockkit(t.Context(), "check "+c.flags+" ./...")
		if status != c.status || !regexp.MustCompile(c.want).MatchString(stdout) {
			t.Errorf("%s: want status %d and %q; got %d and\n%s%s", c.flags, c.status, c.want, status, stdout, stderr)
		}
	}
}

func TestSlowBuildCheck(t *testing.T) {
	enterBank(t)
	binary := mustBuild(t, "-check", "-trimpath", "./cmd") // so that the names cannot come from the source
	out, err := exec.Command(binary).CombinedOutput()
	if err != nil || strings.Count(string(out), "WARNING") != 1 || !strings.HasSuffix(string(out), "Account.mu+Ledger.RWMutex\n==================\ndone\n") {
		t.Errorf("error %v, output\n%s", err, out)
	}
}

// enterUser enters a module that requires this lockkit. Its path starts like a standard package's.
func enterUser(t *testing.T, files string) {
	trytest.NeedGo(t)
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	_, requirements, _ := strings.Cut(trytest.Read(t, filepath.Join(root, "go.mod")), "\n")
	t.Chdir(trytest.Extract(t, fmt.Sprintf(`
-- go.mod --
module runtime.example/mixed
%s
require github.com/lockkit/lockkit v0.0.0
replace github.com/lockkit/lockkit => %q
-- go.sum --
%s
%s`, requirements, root, trytest.Read(t, filepath.Join(root, "go.sum")), files)))
}

func TestSlowCheckSeesBothKindsOfLock(t *testing.T) {
	enterUser(t, `
-- mixed_test.go --
//go:build mine

package mixed

import (
	"sync"
	"testing"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/spinlock"
)

type server struct {
	old  sync.Mutex
	new  adaptive.Mutex
	spin spinlock.TAS
	mcs  adaptive.Locker
	adaptive.Selectable
}

func both(a, b sync.Locker) {
	a.Lock()
	defer a.Unlock()
	b.Lock()
	defer b.Unlock()
}

func Test(t *testing.T) {
	var s server
	both(&s.old, &s.new)
	s.mcs, _ = adaptive.New("mcs")
	both(&s.new, s.mcs)
	both(s.mcs, &s.spin)
	both(&s.spin, &s)
	both(&s, &s.old)
}
`)

	status, stdout, stderr := lockkit(t.Context(), "check -tags mine -format json")
	var report struct {
		Findings  []finding.Finding
		Unchecked []struct{ Lock string }
	}
	if err := json.Unmarshal([]byte(stdout), &report); err != nil || status != exitFindings || len(report.Findings) != 1 ||
		!slices.Equal(report.Findings[0].Locks, []string{"server.Selectable", "server.mcs", "server.new", "server.old", "server.spin"}) || len(report.Unchecked) > 0 {
		t.Errorf("status %d, error %v\n%s%s", status, err, stdout, stderr)
	}
}

const flavorsProgram = `
-- main.go --
package main

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/guard"
	"github.com/lockkit/lockkit/numa"
	"github.com/lockkit/lockkit/queuelock"
	"github.com/lockkit/lockkit/rwlock"
	"github.com/lockkit/lockkit/spinlock"
)

var (
	plain  sync.Mutex
	cohort = numa.Cohort{MaxHandOvers: 2}
	nodes  queuelock.MCS
	biased spinlock.Biased
	fair   rwlock.Fair
	nested rwlock.ReaderPref
	owned  spinlock.Nested
)

type table struct{ rwlock.PhaseFair }

func both(a, b sync.Locker) {
	a.Lock()
	b.Lock()
	b.Unlock()
	a.Unlock()
}

func main() {
	both(&plain, &cohort)
	both(&cohort, &plain)

	var n queuelock.Node
	nodes.Acquire(&n)
	both(&plain, new(spinlock.TTAS))
	nodes.Release(&n)
	both(&plain, &nodes)

	both(&plain, &biased)
	both(biased.Preferred(), &plain)

	owner := spinlock.NewOwner()
	plain.Lock()
	owned.Lock(owner)
	plain.Unlock()
	owned.Lock(owner)
	owned.Unlock(owner)
	plain.Lock()
	plain.Unlock()
	owned.Unlock(owner)

	var t table
	plain.Lock()
	t.LockContext(context.Background())
	t.Unlock()
	plain.Unlock()
	both(t.RLocker(), &plain)

	both(&fair, &plain)
	both(fair.RLocker(), fair.RLocker())
	both(&nested, &plain)
	both(nested.RLocker(), nested.RLocker()) // which this flavor allows

	// A flavor that went unseen would break the ring.
	var ring []sync.Locker
	for _, f := range adaptive.Flavors() {
		var s adaptive.Selectable
		s.SetFlavor(adaptive.Flavor(f.Name))
		l, _ := adaptive.New(string(f.Name))
		ring = append(ring, l, &s)
	}
	for _, f := range adaptive.RWFlavors() {
		var s adaptive.RWSelectable
		s.SetFlavor(adaptive.RWFlavor(f.Name))
		l, _ := adaptive.NewRW(string(f.Name))
		ring = append(ring, l, &s)
	}
	for i, l := range ring {
		both(l, ring[(i+1)%len(ring)])
	}
	print(len(ring))

	// Each is held once: a second hold of each would pass the checker's limit of 32.
	var deep []guard.TryLocker
	for range 8 {
		l, _ := adaptive.New("mcs")
		deep = append(deep, l, new(rwlock.Striped), new(rwlock.PhaseFair), new(spinlock.Biased))
	}
	defer guard.LockAll(deep...)()
	plain.Lock()
	plain.Unlock()
}
`

func TestSlowCheckSeesNamedFlavors(t *testing.T) {
	enterUser(t, flavorsProgram)
	log := filepath.Join(t.TempDir(), "findings")
	t.Setenv(finding.EnvLog, log)
	ring := trytest.Run(t, ".", mustBuild(t, "-check", "."))
	var got []string
	for line := range strings.Lines(trytest.Read(t, log)) {
		var f finding.Finding
		if err := json.Unmarshal([]byte(line), &f); err != nil {
			t.Fatal(err)
		}
		if len(f.Steps) > 2 {
			f.Locks = []string{fmt.Sprint(len(f.Steps))}
		}
		got = append(got, fmt.Sprint(f.Kind, f.Locks))
	}
	want := []string{
		"cycle[cohort plain]", "cycle[nodes plain]", "cycle[biased plain]", "cycle[owned plain]",
		"cycle[plain table.PhaseFair]", "second-read[fair]", "cycle[" + ring + "]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestSlowCheckOfDependencyWhoseTestsNeedAnUnlistedModule(t *testing.T) {
	trytest.NeedGo(t)
	trytest.Publish(t, "example.com/assert", "-- assert.go --\npackage assert\n\nconst OK = true\n")
	proxy := os.Getenv("GOPROXY")
	trytest.Publish(t, "example.com/bank", strings.Replace(bankModule, "go 1.16", "go 1.21\nrequire example.com/assert v1.0.0", 1)+`
-- assert_test.go --
package bank

import "example.com/assert"

var _ = assert.OK
`)
	t.Setenv("GOPROXY", proxy+","+os.Getenv("GOPROXY"))
	dir := trytest.Extract(t, `
-- go.mod --
module example.com/user

go 1.21

require example.com/bank v1.0.0
-- user.go --
package user

import _ "example.com/bank"
`)
	trytest.Run(t, dir, "go", "mod", "tidy")
	t.Chdir(dir)
	before := trytest.Snapshot(t, dir)
	if strings.Contains(before["go.mod"], "assert") {
		t.Fatalf("go.mod lists the module:\n%s", before["go.mod"])
	}
	if status, stdout, stderr := lockkit(t.Context(), "check -run Order example.com/bank"); status != exitFindings {
		t.Errorf("status %d\n%s%s", status, stdout, stderr)
	}
	if !maps.Equal(before, trytest.Snapshot(t, dir)) {
		t.Error("the module has changed")
	}
}
