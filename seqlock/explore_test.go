//go:build lockkit_explore

package seqlock

import (
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/verify/explore"
)

func TestExploreSeqLock(t *testing.T) {
	explore.Play(t, func() *SeqLock { return new(SeqLock) }, explore.Traits{},
		explore.Case{Scripts: []string{"LxL", "CT", "TL"}, Config: explore.Config{Random: 2000}})
}

func TestExploreReadAndUpgrade(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 2, Random: 200}, func() {
		var l SeqLock
		var a, b atomics.Int32
		write := func(n int32) {
			a.Store(n)
			b.Store(n)
			l.Unlock()
		}
		explore.Parallel(func() {
			l.Lock()
			write(a.Load() + 1)
		}, func() {
			for {
				seq := l.ReadBegin()
				if n := b.Load(); l.TryUpgrade(seq) {
					write(n + 1)
					return
				}
			}
		}, func() {
			seq := l.ReadBegin()
			x, y := a.Load(), b.Load()
			explore.Assert(!l.Validate(seq) || x == y, "a torn read was valid: %d, %d", x, y)
		})
		explore.Assert(a.Load() == 2, "an update was lost")
	})
}

func TestExploreValue(t *testing.T) {
	t.Run("scalars", func(t *testing.T) { exploreValue(t, [2]uint64{}, [2]uint64{1, 1}, [2]uint64{2, 2}) })
	t.Run("pointers", func(t *testing.T) { exploreValue(t, "", "one", "second") })
}

// exploreValue has two writers each move a Value on to the next of versions.
func exploreValue[T comparable](t *testing.T, versions ...T) {
	number := func(value T) int {
		for i, version := range versions {
			if value == version {
				return i
			}
		}
		explore.Assert(false, "a torn value was loaded")
		return 0
	}
	explore.Check(t, explore.Config{Preemptions: 1, Random: 300}, func() {
		var v Value[T]
		advance := func() { v.Update(func(old T) T { return versions[number(old)+1] }) }
		explore.Parallel(advance, advance, func() {
			first, second := number(v.Load()), number(v.Load())
			explore.Assert(first <= second, "version %d was loaded after %d", second, first)
		})
		explore.Assert(number(v.Load()) == 2, "an update was lost")
	})
}

// A write that begins after a reader has asked for quiet waits for that reader.
func TestExploreStarvedReader(t *testing.T) {
	explore.Check(t, explore.Config{Preemptions: 3, Random: 300, Cores: 1}, func() {
		var v Value[int]
		explore.Parallel(func() {
			overtaken := 0
			for i := range 4 {
				asked := v.starved.Load() != 0
				if v.Store(i); asked && v.starved.Load() != 0 {
					overtaken++
				}
			}
			explore.Assert(overtaken == 0, "a starved reader was overtaken")
		}, func() { v.Load() })
	})
}
