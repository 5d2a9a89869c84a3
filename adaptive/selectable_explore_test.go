//go:build lockkit_explore

package adaptive

import (
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/verify/explore"
)

// A switching lock asks for the next flavor before each release, so that every
// acquisition meets a switch.
type switching struct {
	Selectable
	flavors []Flavor
}

func (m *switching) Unlock() {
	_ = m.SetFlavor(m.flavors[0])
	m.flavors = append(m.flavors[1:], m.flavors[0])
	m.Selectable.Unlock()
}

type switchingRW struct{ RWSelectable }

func (m *switchingRW) flip() {
	_ = m.SetFlavor(map[RWFlavor]RWFlavor{"fair": "reader-pref", "reader-pref": "fair"}[m.Flavor()])
}

func (m *switchingRW) Unlock()  { m.flip(); m.RWSelectable.Unlock() }
func (m *switchingRW) RUnlock() { m.flip(); m.RWSelectable.RUnlock() }

func TestExploreSelectableSwitch(t *testing.T) {
	for _, c := range []explore.Case{
		{Name: "first-use", Scripts: []string{"LL", "LT"}, Config: explore.Config{Preemptions: 2}},
		{Name: "sleepers", Held: 'L', Scripts: []string{"U", "L", "L"}, Config: explore.Config{Preemptions: 1, Random: 300}},
		{Name: "cancel", Held: 'L', Scripts: []string{"Ux", "C", "L"}, Config: explore.Config{Preemptions: 1, Random: 300}},
		{Name: "crowd", Held: 'L', Scripts: []string{"ULxL", "CLT", "LCL", "LLC"}, Config: explore.Config{Random: 500}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			explore.Play(t, func() *switching { return &switching{flavors: []Flavor{"ticket", "clh", "auto"}} }, explore.Traits{}, c)
		})
	}
}

func TestExploreRWSelectableSwitch(t *testing.T) {
	for _, c := range []explore.Case{
		{Name: "readers", Scripts: []string{"ll", "lt"}, Config: explore.Config{Preemptions: 2}},
		{Name: "writer", Scripts: []string{"lL", "Ll"}, Config: explore.Config{Preemptions: 2}},
		{Name: "released-by-another", Held: 'l', Scripts: []string{"u", "l", "L"}, Config: explore.Config{Preemptions: 1, Random: 300}},
		{Name: "cancel", Held: 'L', Scripts: []string{"Ux", "c", "C"}, Config: explore.Config{Preemptions: 1, Random: 300}},
		{Name: "crowd", Held: 'l', Scripts: []string{"uLxl", "ClT", "lcL", "ctl"}, Config: explore.Config{Random: 500}},
	} {
		t.Run(c.Name, func(t *testing.T) {
			explore.Play(t, func() *switchingRW {
				m := new(switchingRW)
				_ = m.SetFlavor("fair")
				return m
			}, explore.Traits{Tick: 2 * time.Millisecond}, c) // so that a reader's pause ends
		})
	}
}
