//go:build !explore

package fence

import (
	"runtime"
	"sync"
	"testing"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/rt"
)

// withProcessFlags runs the test as if the process had been through flags.
func withProcessFlags(t *testing.T, flags uint32) {
	old := process.flags.Swap(flags)
	t.Cleanup(func() { process.flags.Store(old) })
}

// released stands for a Release that did not call slow.
const released Outcome = 0

func release(w *Word) (outcome Outcome) {
	Release(w, func(o Outcome) { outcome = o })
	return outcome
}

func TestRelease(t *testing.T) {
	for _, processFlags := range []uint32{0, refused} {
		withProcessFlags(t, processFlags)
		for _, c := range []struct {
			name                  string
			held, flags, wantHeld uint32
			want                  Outcome
		}{
			{"held", 1, 0, 0, released},
			{"free", 0, 0, 0, Untouched},
			{"lowest flag", 1, 1, 1, Untouched},
			{"highest flag", 1, fenced, 1, Untouched},
			{"only counters", 1, ^uint32(Attention), 0, released},
		} {
			var w Word
			w.Held.Store(c.held)
			w.Flags.Store(c.flags)
			if got := release(&w); got != c.want || w.Held.Load() != c.wantHeld || w.Flags.Load() != c.flags {
				t.Errorf("%s, process flags %#x: outcome %d, held %d, flags %#x", c.name, processFlags, got, w.Held.Load(), w.Flags.Load())
			}
		}
	}
}

func TestStoresWriteTheirWordAlone(t *testing.T) {
	for _, processFlags := range []uint32{0, refused} {
		withProcessFlags(t, processFlags)
		var narrow [2]atomics.Uint32
		var wide atomics.Uint64
		narrow[1].Store(7)
		Store(&narrow[0], 1<<31|1)
		Store64(&wide, 1<<63|1)
		if narrow[0].Load() != 1<<31|1 || narrow[1].Load() != 7 || wide.Load() != 1<<63|1 {
			t.Errorf("process flags %#x: got %#x, %#x and %#x", processFlags, narrow[0].Load(), narrow[1].Load(), wide.Load())
		}
	}
}

func TestReleasesAreFencedForAWhileAfterAHandshake(t *testing.T) {
	if !Asymmetric {
		t.Skip("this build always fences")
	}
	withProcessFlags(t, 0)
	var awaited, other Word
	awaited.AwaitReleases()
	for _, w := range []*Word{&awaited, &other} {
		if w.Held.Store(1); release(w) != Untouched {
			t.Fatal("a release right after a handshake left its fence out")
		}
	}
	for range 100 * releasesPerHandshake {
		if awaited.Held.Store(1); release(&awaited) == released {
			return
		}
		if awaited.ReleaseFenced(); awaited.Held.Load() != 0 {
			t.Fatal("ReleaseFenced left the word held")
		}
	}
	t.Error("releases never went back to the fast path")
}

// A latecomer's handshake may have begun before fencing last went down and up.
func TestOnlyTheFirstToSettleVouchesForOthers(t *testing.T) {
	var flags atomics.Uint32
	handshakes := 0
	count := func() { handshakes++ }
	settle(&flags, func() {
		settle(&flags, count)
		settle(&flags, count)
	})
	settle(&flags, count)
	if handshakes != 2 {
		t.Errorf("%d handshakes, want one for each caller that overlapped the first and none after it", handshakes)
	}
}

func TestHandshakeGivesExclusion(t *testing.T) { contendAsDekker(t, func() {}) }

// contendAsDekker has a frequent and a rare side each raise a flag and enter if the
// other's is down. It calls midway while both are at work.
func contendAsDekker(t *testing.T, midway func()) {
	var (
		words [3]pad.Cell[atomics.Uint32]
		stop  pad.Cell[atomics.Bool]
		wg    sync.WaitGroup
	)
	frequent, rare, entries := &words[0].V, &words[1].V, &words[2].V
	defer wg.Wait()
	defer stop.V.Store(true)
	wg.Go(func() {
		for i := uint32(1); !stop.V.Load(); i++ {
			if Store(frequent, 1); rare.Load() == 0 {
				Store(entries, i)
			}
			if Store(frequent, 0); i%1024 == 0 {
				runtime.Gosched()
			}
		}
	})
	rounds := 5000
	if testing.Short() {
		rounds = 500
	}
	for round := range rounds {
		if round%(rounds/10) == 0 {
			for before := entries.Load(); entries.Load() == before; {
				runtime.Gosched()
			}
		}
		if round == rounds/2 {
			midway()
		}
		entries.Load() // takes the line away, so that the other side's stores back up
		rare.Store(1)
		Handshake()
		if frequent.Load() == 0 {
			before := entries.Load()
			if rt.Pause(300); entries.Load() != before {
				t.Fatalf("both sides entered in round %d", round)
			}
		}
		rare.Store(0)
		rt.Pause(300)
	}
}
