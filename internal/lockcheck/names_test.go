package lockcheck_test

import (
	"fmt"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/lockcheck"
	"github.com/lockkit/lockkit/internal/lockcheck/checked"
)

type account struct {
	mu    Mutex
	stats struct{ mu RWMutex }
}

type cache[K comparable] struct{ Mutex }

type wrapped struct{ *cache[int] }

var shards [2]Mutex

type declared struct{}

func (declared) Name() string { return "Some.lock" }

type either struct{}

func (either) Name() string { return "pair.a,pair.b" }

type pair struct{ a, b checked.Mutex[either] }

func take(_ int, l sync.Locker) { l.Lock() }

func TestNames(t *testing.T) {
	a, w, p := new(account), wrapped{new(cache[int])}, new(pair)
	var local Mutex
	var named checked.Mutex[declared]
	conds, i := []*sync.Cond{1: sync.NewCond(&local)}, 0
	hidden := func() sync.Locker { return &p.a }
	for _, c := range []struct {
		want string
		l    sync.Locker
		lock func()
	}{
		{"account.mu", &a.mu, func() { a.mu.Lock() }},
		{"account.stats.mu", &a.stats.mu, func() { a.stats.mu.Lock() }},
		{"cache.Mutex", w, func() { w.Lock() }},
		{"shards", &shards[1], func() { shards[1].Lock() }},
		{"TestNames.local", &local, func() { local.Lock() }},
		{"account.mu", &a.mu, func() { take(0, &a.mu) }},
		{"account.mu", &a.mu, func() { l := &a.mu; l.Lock() }},
		{"conds.L", &local, func() { conds[i+1].L.Lock() }}, // a "+" would keep it from being ignored
		{"Some.lock", &named, func() { named.Lock() }},
		{"pair.b", &p.b, func() { p.b.Lock() }},
		{"pair.a/pair.b", &p.a, func() { hidden().Lock() }},
	} {
		found := lockcheck.Record(t, false)
		var other lockcheck.Tracker
		other.Acquired(lockcheck.Exclusive, "~")
		c.lock()
		other.Releasing(lockcheck.Exclusive)
		other.Acquired(lockcheck.Exclusive, "~")
		other.Releasing(lockcheck.Exclusive)
		c.l.Unlock()
		if len(found()) != 1 || found()[0].Locks[0] != c.want {
			t.Errorf("want %s in %v", c.want, found())
		}
	}
}

func TestNamesOnOneLine(t *testing.T) {
	found := lockcheck.Record(t, false)
	var a, b Mutex
	func() { a.Lock(); defer a.Unlock(); b.Lock(); defer b.Unlock() }()
	func() { b.Lock(); defer b.Unlock(); a.Lock(); defer a.Unlock() }()
	if want := "ignore TestNamesOnOneLine.a+TestNamesOnOneLine.b\n"; !strings.Contains(fmt.Sprint(found()), want) {
		t.Errorf("want %q in %v", want, found())
	}
}

func TestNamesAmongCandidates(t *testing.T) {
	var a, b, c, d, e, f, g Mutex
	for want, program := range map[string]func(){
		"a b c": func() {
			nest(&a, &b)
			nest(&b, &c)
			nest(&c, &a)
		},
		"d/e": func() {
			nest(&d, &e)
			nest(&e, &d)
		},
		"f f/g": func() {
			nest(&f, &g)
			l := &f
			if t != nil {
				l = &g
			}
			l.Lock()
			defer l.Unlock()
			f.Lock()
			defer f.Unlock()
		},
	} {
		found := lockcheck.Record(t, false)
		program()
		if len(found()) != 1 || strings.ReplaceAll(strings.Join(found()[0].Locks, " "), t.Name()+".", "") != want {
			t.Errorf("want %s in %v", want, found())
		}
	}
}

func transfer(from, to *account) (file string, line int) {
	from.mu.Lock()
	defer from.mu.Unlock()
	to.mu.Lock()
	defer to.mu.Unlock()
	_, file, line, _ = runtime.Caller(0)
	return file, line - 4
}

func TestText(t *testing.T) {
	found := lockcheck.Record(t, false)
	var a, b account
	transfer(&a, &b)
	file, line := transfer(&b, &a)
	const function = "  github.com/lockkit/lockkit/internal/lockcheck_test.transfer()\n"
	for _, want := range []string{
		"If one goroutine holds account.mu#1 and wants account.mu#2, while another holds account.mu#2 and wants account.mu#1, they wait for ever.",
		fmt.Sprintf(" held account.mu#1 since:\n%s      %s:%d\n", function, file, line),
		fmt.Sprintf("and took account.mu#2 at:\n%s      %s:%d\n", function, file, line+2),
		"To accept this, ignore account.mu\n",
	} {
		if text := fmt.Sprint(found()); !strings.Contains(text, want) {
			t.Errorf("want %q in\n%s", want, text)
		}
	}
}
