//go:build !explore

package fence

import (
	"runtime"
	"testing"
)

func TestAnnounce(t *testing.T) {
	defer process.flags.Store(process.flags.Load())
	for _, flags := range []uint32{0, refused} {
		process.flags.Store(flags)
		for rare := range uint32(2) {
			var p Pair
			p.Rare.Store(rare)
			var meetings uint32
			Announce(&p, 7, func() {
				runtime.GC() // walks the stack through the assembly's jump
				if p.Frequent.Load() == 7 {
					meetings++
				}
			})
			if p.Frequent.Load() != 7 || meetings != rare {
				t.Errorf("flags %#x, Rare %d: stored %d and met %d times", flags, rare, p.Frequent.Load(), meetings)
			}
		}
	}
}
