//go:build !lockkit_explore

package adaptive

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/barrier"
)

func TestBarrierFlavorsBuildWhatTheyName(t *testing.T) {
	var got []string
	for _, info := range BarrierFlavors() {
		actions := 0
		b, err := NewBarrier(info.Name, 1, barrier.WithAction(func() { actions++ }))
		if err != nil {
			t.Fatal(err)
		}
		if err := b.Wait(0); err != nil || actions != 1 {
			t.Errorf("%s: got %v after %d actions", info.Name, err, actions)
		}
		got = append(got, info.Name+strings.TrimPrefix(fmt.Sprintf("%T", b), "*barrier"))
	}
	const want = "auto.Central central.Central combining.Combining dissemination.Dissemination " +
		"tournament.Tournament static-tree.StaticTree adaptive-tree.AdaptiveTree"
	if strings.Join(got, " ") != want {
		t.Errorf("got %v; want %s", got, want)
	}
}

func TestNewBarrierErrors(t *testing.T) {
	for _, c := range []struct {
		name    string
		parties int
		want    string
	}{
		{"statictree", 2, `did you mean "static-tree"`},
		{"", 0, "cannot have 0 parties"},
		{"central", -1, "cannot have -1 parties"},
		{"central", barrier.MaxParties + 1, "want 1 to 1048576"},
	} {
		if b, err := NewBarrier(c.name, c.parties); b != nil || err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("NewBarrier(%q, %d) = %v, %v; want an error with %q", c.name, c.parties, b, err, c.want)
		}
	}
}

func TestAutoBarrier(t *testing.T) {
	for _, c := range []struct {
		cores, parties int
		tree           bool
	}{{2, 2, false}, {2, 500, false}, {64, 8, false}, {64, 64, true}, {64, 65, false}} {
		b := barrierFor(c.cores, c.parties, nil)
		if _, tree := b.(*barrier.Auto); tree != c.tree || b.Parties() != c.parties {
			t.Errorf("%d parties on %d cores get a %T of %d", c.parties, c.cores, b, b.Parties())
		}
	}
}

func TestBarrierFlavorInConfiguration(t *testing.T) {
	var f BarrierFlavor
	if f.String() != "auto" {
		t.Errorf("the zero value is %q", f)
	}
	if err := json.Unmarshal([]byte(`" Static_Tree "`), &f); err != nil {
		t.Fatal(err)
	}
	if f.Set("mcs") == nil {
		t.Error("a mutex's name was accepted")
	}
	if text, err := json.Marshal(f); err != nil || string(text) != `"static-tree"` {
		t.Errorf("marshals as %s, %v", text, err)
	}
	b, err := f.New(3)
	if _, ok := b.(*barrier.StaticTree); !ok || b.Parties() != 3 {
		t.Errorf("New gives %T, %v", b, err)
	}
}
