//go:build !lockkit_explore

package adaptive

import (
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

func TestEachNameBuildsItsOwnLock(t *testing.T) {
	type facts struct {
		typeName string
		fifo     bool
	}
	want := map[string]facts{
		"auto": {"*adaptive.Mutex", false}, "sync": {"*adaptive.syncMutex", false},
		"tas": {"*spinlock.TAS", false}, "ttas": {"*spinlock.TTAS", false},
		"backoff": {"*spinlock.Backoff", false}, "ticket": {"*spinlock.Ticket", true},
		"anderson": {"*queuelock.Anderson", true}, "mcs": {"*queuelock.MCS", true},
		"k42": {"*queuelock.K42", true}, "clh": {"*queuelock.CLH", true},
		"cohort": {"*numa.Cohort", false}, "hbo": {"*numa.HBO", false}, "rh": {"*numa.RH", false},
	}
	if got := Flavors(); len(got) != len(want) {
		t.Errorf("%d flavors, want %d: %v", len(got), len(want), got)
	}
	for _, info := range Flavors() {
		for range 2 { // the first is left locked
			l, err := New(info.Name)
			if got := (facts{fmt.Sprintf("%T", l), info.FIFO}); err != nil || got != want[info.Name] || info.Summary == "" || !l.TryLock() {
				t.Errorf("%+v built %v, with error %v; want an unlocked %v", info, got, err, want[info.Name])
			}
		}
	}
}

func TestFlavorsReturnsACopy(t *testing.T) {
	Flavors()[0].Name = "changed"
	if name := Flavors()[0].Name; name != "auto" {
		t.Errorf("the first flavor is %q", name)
	}
}

// forgetRegistrations undoes the test's calls of Register when it ends.
func forgetRegistrations(t *testing.T) {
	m, rw, b := slices.Clone(mutexes.registered), slices.Clone(rwLocks.registered), slices.Clone(barriers.registered)
	t.Cleanup(func() { mutexes.registered, rwLocks.registered, barriers.registered = m, rw, b })
}

func buildPlainMutex() Locker { return new(Mutex) }

func TestNamesAreForgiving(t *testing.T) {
	forgetRegistrations(t)
	if err := Register(Info{Name: " My_Lock "}, buildPlainMutex); err != nil {
		t.Fatal(err)
	}
	for typed, want := range map[string]Flavor{
		"": "auto", " \t\r\n": "auto", "MCS": "mcs", " Ticket\r\n": "ticket", "\ufeffk42\n": "k42", "clh\u00a0": "clh",
		"my-lock": "my-lock", "MY_LOCK": "my-lock", "my  lock": "my-lock",
	} {
		var f Flavor
		if err := f.Set(typed); err != nil || f != want || Flavor(typed).String() != string(want) {
			t.Errorf("Set(%q) gave %q, want %q; error %v", typed, string(f), want, err)
		}
		if _, err := Flavor(typed).New(); err != nil {
			t.Errorf("Flavor(%q).New: %v", typed, err)
		}
	}
}

func TestUnknownNameGetsAdvice(t *testing.T) {
	for typed, want := range map[string]string{
		"Tiket":                    `unknown mutex flavor "Tiket"; did you mean "ticket"?`,
		"back off":                 `did you mean "backoff"?`,
		"mcs\x1b[2J":               `"mcs\x1b[2J"`,
		strings.Repeat("x", 1<<20): `xxx"...`,
	} {
		l, err := New(typed)
		if l != nil || err == nil {
			t.Fatalf("New(%.20q) = %v, %v", typed, l, err)
		}
		if got := err.Error(); !strings.Contains(got, want) || !strings.Contains(got, "auto, sync, tas") || len(got) > 400 {
			t.Errorf("New(%.20q): %.500s\nwant a short error with %s and the valid names", typed, got, want)
		}
	}
}

func TestFlavorAsFlag(t *testing.T) {
	var f Flavor
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Var(&f, "lock", "")
	if got := flags.Lookup("lock").DefValue; got != "auto" {
		t.Errorf("the default shows as %q", got)
	}
	if err := flags.Parse([]string{"-lock", "CLH"}); err != nil || f != "clh" {
		t.Errorf("got %q, %v", f, err)
	}
	if err := flags.Parse([]string{"-lock", "msc"}); err == nil || f != "clh" {
		t.Errorf("a bad name left %q, with error %v", f, err)
	}
}

func TestFlavorAsJSON(t *testing.T) {
	type config struct{ Lock Flavor }
	for _, c := range []struct {
		input string
		want  Flavor
		fails bool
	}{
		{`{"Lock": " K42"}`, "k42", false},
		{`{"Lock": ""}`, "auto", false},
		{`{"Lock": null}`, "tas", false},
		{`{}`, "tas", false},
		{`{"Lock": "k24"}`, "tas", true},
		{`{"Lock": 42}`, "tas", true},
	} {
		got := config{"tas"}
		if err := json.Unmarshal([]byte(c.input), &got); (err != nil) != c.fails || got.Lock != c.want {
			t.Errorf("%s gave %q with error %v, want %q", c.input, got.Lock, err, c.want)
		}
	}
	if got, err := json.Marshal([]Flavor{"", "MCS"}); err != nil || string(got) != `["auto","mcs"]` {
		t.Errorf("Marshal gave %s, %v", got, err)
	}
}

func TestRegister(t *testing.T) {
	forgetRegistrations(t)
	mine := new(Mutex)
	if err := Register(Info{"Etcd Lease", "held in etcd", true}, func() Locker { return mine }); err != nil {
		t.Fatal(err)
	}
	if l, err := New("etcd_lease"); l != mine || err != nil {
		t.Errorf("New gave %v, %v", l, err)
	}
	if all := Flavors(); all[len(all)-1] != (Info{"etcd-lease", "held in etcd", true}) {
		t.Errorf("the list ends in %+v", all[len(all)-1])
	}

	if err := Register(Info{Name: "void"}, func() Locker { return nil }); err != nil {
		t.Fatal(err)
	}
	if _, err := New("void"); err == nil || !strings.Contains(err.Error(), `"void" returned nil`) {
		t.Errorf("a builder that returns nil gave error %v", err)
	}
}

func TestRegisterRejects(t *testing.T) {
	forgetRegistrations(t)
	before := Flavors()
	for name, want := range map[string]string{
		"":                      "needs a name",
		" \t":                   "needs a name",
		"MCS":                   "already",
		"a,b":                   "without commas",
		"a\x00b":                "printable",
		"a\xffb":                "printable",
		strings.Repeat("x", 65): "at most 64 bytes",
	} {
		if err := Register(Info{Name: name}, buildPlainMutex); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Register(%q): %v, want an error with %q", name, err, want)
		}
	}
	if err := Register(Info{Name: "unbuilt"}, nil); err == nil {
		t.Error("Register accepted a nil function")
	}
	if after := Flavors(); !slices.Equal(before, after) {
		t.Errorf("the flavors are now %v", after)
	}
}

func TestRegisterFromManyGoroutines(t *testing.T) {
	forgetRegistrations(t)
	var (
		winners atomic.Int32
		wg      sync.WaitGroup
	)
	for range 8 {
		wg.Go(func() {
			if Register(Info{Name: "prize"}, buildPlainMutex) == nil {
				winners.Add(1)
			}
			if _, err := New("prize"); err != nil {
				t.Error(err)
			}
		})
	}
	if wg.Wait(); winners.Load() != 1 {
		t.Errorf("%d goroutines registered the same name", winners.Load())
	}
}
