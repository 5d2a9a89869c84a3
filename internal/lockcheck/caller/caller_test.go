package caller

import (
	"path"
	"slices"
	"sync"
	"testing"
)

func TestIDIsTheTracebacks(t *testing.T) {
	seen := map[uint64]bool{}
	for range 100 { // one after the other, so that descriptors are reused
		var wg sync.WaitGroup
		wg.Go(func() {
			id := ID()
			if id == 0 || id != printedID() || seen[id] {
				t.Errorf("ID is %d in goroutine %d; seen before: %v", id, printedID(), seen[id])
			}
			seen[id] = true
		})
		wg.Wait()
	}
}

//go:noinline
func capture() (s Stack) { Capture(&s); return s }

func inlined() Stack { return capture() }

//go:noinline
func recurse(n int) Stack {
	if n == 0 {
		return inlined()
	}
	return recurse(n - 1)
}

func TestFrames(t *testing.T) {
	for _, n := range []int{0, 1000} {
		var names []string
		for _, f := range recurse(n).Frames() {
			names = append(names, path.Ext(f.Function))
		}
		want := []string{".inlined", ".recurse", ".TestFrames", ".tRunner"}
		if n > 0 {
			want = append(want[:1], slices.Repeat([]string{".recurse"}, depth-1)...)
		}
		if len(names) < len(want) || !slices.Equal(names[:len(want)], want) {
			t.Errorf("the frames are %v, want %v", names, want)
		}
	}
}
