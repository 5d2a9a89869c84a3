//go:build !lockkit_explore

package nonblocking

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/lockkit/lockkit/internal/pad"
)

func TestArraysKeepIndexOrderAtEverySize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n <= 40; n++ {
		join := concat(func() {})
		waf, fa, snapshot := NewWriteAndFArray(n, "", join), NewFArray(n, "", join), NewSnapshot[string](n)
		elements := make([]string, n)
		for step := range 5 * n {
			i := random.IntN(n)
			elements[i] = strconv.Itoa(step) + ","
			fa.Write(i, elements[i])
			snapshot.Update(i, elements[i])
			want := strings.Join(elements, "")
			for _, got := range []string{waf.WriteAndF(i, elements[i]), waf.Read(), fa.Read()} {
				if got != want {
					t.Fatalf("%d elements: got %q, want %q", n, got, want)
				}
			}
			if got := snapshot.Scan(); !slices.Equal(got, elements) {
				t.Fatalf("Scan returned %q, want %q", got, elements)
			}
		}
	}
}

// A writer stalls at each of its calls of f in turn, while the others write until
// every history has forgotten that time.
func TestStalledWriterGetsItsOwnResult(t *testing.T) {
	for n := 2; n <= 9; n++ {
		for writer := range n {
			for stallAt, stalled := 1, true; stalled; stallAt++ {
				stalled = false
				var r *recorder
				countdown := -1
				r = newRecorder(subjectNamed("WriteAndFArray"), n, func() {
					if countdown--; countdown == 0 {
						stalled = true
						for i := range 4 * n {
							r.do(call{(writer + 1 + i%(n-1)) % n, true, string(rune('A' + i))})
						}
					}
				})
				countdown = stallAt
				r.do(call{writer, true, "z"})
				if !r.linearizable() {
					t.Fatalf("%d elements, stalled at call %d of f:%v", n, stallAt, r)
				}
			}
		}
	}
}

func TestFetchAndAddHandsOutEveryNumberOnce(t *testing.T) {
	const parties = 11
	each := scaled(3000)
	c := NewFetchAndAdd(parties)
	got := make([][]int, parties)
	together(parties, func(party int) {
		for range each {
			got[party] = append(got[party], int(c.Add(party, 1)))
		}
	})
	checkPermutation(t, got, parties*each)
}

func TestFetchAndAddWrapsAround(t *testing.T) {
	c := NewFetchAndAdd(2)
	c.Add(0, math.MaxInt64)
	if old := c.Add(0, 1); old != math.MaxInt64 || c.Load() != math.MinInt64 {
		t.Errorf("Add returned %d and left %d", old, c.Load())
	}
}

// With -v this prints the memory in docs/nonblocking.md.
func TestWriteAndFArrayMemory(t *testing.T) {
	const bytesPerElementAndLevel = 200
	for n := 2; n <= 256; n *= 2 {
		// Several arrays at once, so that the heap's own noise is small beside them.
		arrays := make([]*WriteAndFArray[int64], scaled(2560)/n)
		start := liveHeap()
		for k := range arrays {
			arrays[k] = NewWriteAndFArray(n, 0, func(a, b int64) int64 { return a + b })
			for i := range 3 * n { // until every history is full
				arrays[k].WriteAndF(i%n, 1)
			}
		}
		size, cells := (liveHeap()-start)/len(arrays), n*bits.Len(uint(n))
		t.Logf("%3d parties: %6d bytes, %d for each element and level", n, size, size/cells)
		if limit := cells*bytesPerElementAndLevel + n*pad.Size; size > limit+(16<<10)/len(arrays) {
			t.Errorf("want at most %d bytes", limit)
		}
		runtime.KeepAlive(arrays)
	}
}
