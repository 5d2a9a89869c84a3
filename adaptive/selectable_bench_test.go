//go:build !lockkit_explore

package adaptive

import "testing"

// BenchmarkSelectable compares each flavor in a Selectable with the same behind an
// interface, uncontended.
func BenchmarkSelectable(b *testing.B) {
	for _, info := range Flavors() {
		b.Run("flavor="+info.Name+"/in=interface", func(b *testing.B) {
			l, _ := New(info.Name)
			for range b.N {
				l.Lock()
				l.Unlock() //nolint:staticcheck // an empty section
			}
		})
		b.Run("flavor="+info.Name+"/in=selectable", func(b *testing.B) {
			var m Selectable
			must(b, m.SetFlavor(Flavor(info.Name)))
			for range b.N {
				m.Lock()
				m.Unlock() //nolint:staticcheck // an empty section
			}
		})
	}
}

func BenchmarkRWSelectable(b *testing.B) {
	for _, info := range RWFlavors() {
		l, _ := NewRW(info.Name)
		var m RWSelectable
		must(b, m.SetFlavor(RWFlavor(info.Name)))
		run := func(name string, loop func(n int)) {
			b.Run("flavor="+info.Name+name, func(b *testing.B) { loop(b.N) })
		}
		run("/op=read/in=interface", func(n int) {
			for range n {
				l.RLock()
				l.RUnlock() //nolint:staticcheck // an empty section
			}
		})
		run("/op=read/in=selectable", func(n int) {
			for range n {
				m.RLock()
				m.RUnlock() //nolint:staticcheck // an empty section
			}
		})
		run("/op=write/in=interface", func(n int) {
			for range n {
				l.Lock()
				l.Unlock() //nolint:staticcheck // an empty section
			}
		})
		run("/op=write/in=selectable", func(n int) {
			for range n {
				m.Lock()
				m.Unlock() //nolint:staticcheck // an empty section
			}
		})
	}
}
