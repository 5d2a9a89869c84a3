//go:build !lockkit_explore

package nonblocking

import (
	"runtime"
	"slices"
	"testing"
	"weak"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/xor"
)

func TestLogReadersAgree(t *testing.T) {
	const parties = 4
	each := scaled(20_000)
	l := NewLog[int](parties)
	readers := []*LogReader[int]{l.Reader(), l.Reader()}
	got := make([][]int, len(readers))
	together(parties+len(readers), func(party int) {
		if r := party - parties; r >= 0 {
			for len(got[r]) < parties*each {
				got[r] = readers[r].AppendNext(got[r])
				runtime.Gosched()
			}
			return
		}
		for i := range each {
			l.Append(party, i*parties+party)
		}
	})
	if !slices.Equal(got[0], got[1]) {
		t.Error("two readers saw different logs")
	}
	checkPermutation(t, got[:1], parties*each)
	var seen [parties]int
	for _, item := range got[0] {
		if party := item % parties; item/parties == seen[party] {
			seen[party]++
		} else {
			t.Fatalf("party %d's item %d came after %d of its others", party, item/parties, seen[party])
		}
	}
}

func TestWhereALogReaderStarts(t *testing.T) {
	for n := range 6 { // every position in a segment
		l := newLog[int](1, 2)
		var want []int
		for i := range n {
			l.Append(0, i)
			want = append(want, i)
		}
		first, second := l.Reader(), l.Reader()
		if got := first.Next(); !slices.Equal(got, want) {
			t.Errorf("the first reader got %v, want %v", got, want)
		}
		late := l.Reader()
		l.Append(0, -1)
		if got, want := second.Next(), append(want, -1); !slices.Equal(got, want) {
			t.Errorf("the second reader got %v, want %v", got, want)
		}
		if got := late.Next(); !slices.Equal(got, []int{-1}) {
			t.Errorf("a reader made after %d items got %v, want [-1]", n, got)
		}
		if got := late.Next(); got != nil {
			t.Errorf("with nothing new, Next returned %v", got)
		}
	}
}

func TestCloneReadsOnItsOwn(t *testing.T) {
	l := newLog[int](1, 2)
	start, r := l.Reader(), l.Reader()
	var all []int
	for i := range 6 {
		l.Append(0, i)
		all = append(all, i)
		for _, reader := range []*LogReader[int]{r.Clone(), r} {
			if got := reader.Next(); !slices.Equal(got, []int{i}) {
				t.Errorf("got %v, want [%d]", got, i)
			}
		}
		if got := start.Clone().Next(); !slices.Equal(got, all) {
			t.Errorf("a clone of an unread reader got %v, want %v", got, all)
		}
	}
}

// A reader that copies its backlog over and over is slower than an appender, and
// falls further behind with every call.
func TestNextSizesItsResultOnce(t *testing.T) {
	l := NewLog[int](1)
	start := l.Reader()
	for i := range 20 * minSegment {
		l.Append(0, i)
	}
	var r LogReader[int]
	if n := testing.AllocsPerRun(5, func() { r = *start; r.Next() }); n > 2 { // the race detector adds one
		t.Errorf("Next allocated %v times", n)
	}
}

func TestLogFreesWhatEveryReaderHasPassed(t *testing.T) {
	l := NewLog[int](2)
	first := weak.Make(l.tail.Load())
	quick, slow := l.Reader(), l.Reader()
	l.Append(1, 0) // and idle from here on
	for i := range 3 * minSegment {
		l.Append(0, i)
	}
	want := len(quick.Next())
	runtime.GC()
	if got := len(slow.Next()); got != want || want != 3*minSegment+1 {
		t.Errorf("the readers got %d and %d items, want %d", want, got, 3*minSegment+1)
	}
	runtime.GC()
	if first.Value() != nil {
		t.Error("the first segment is still alive")
	}
	runtime.KeepAlive([]any{l, quick, slow})
}

func TestFirstOperationOnACellFixesItsSign(t *testing.T) {
	const others = MaxParties - 1
	for _, before := range []int{0, 1, 2, others / 2, others - 1, others} {
		var state atomics.Int32
		state.Add(int32(-before))
		invalid := xor.Negative(&state, contentionBits)
		if invalid != (before > 0) {
			t.Errorf("after %d decrements the xor reported invalid = %v", before, invalid)
		}
		for after := before; after <= others; after++ {
			if s := state.Load(); s == 0 || s < 0 != invalid {
				t.Fatalf("%d decrements, the xor and %d more left %#x", before, after-before, s)
			}
			state.Add(-1)
		}
	}
}
