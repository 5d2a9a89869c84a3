//go:build !lockkit_explore

package nonblocking

import (
	"fmt"
	"testing"
)

func panicOf(f func()) (recovered any) {
	defer func() { recovered = recover() }()
	f()
	return nil
}

func checkPanic(t *testing.T, want string, f func()) {
	t.Helper()
	if got := panicOf(f); got != "lockkit: nonblocking."+want {
		t.Errorf("recovered %v, want %q", got, want)
	}
}

func newInt() *int { return new(int) }

func plus(a, b int) int { return a + b }

func ignore(int, *int) {}

func TestNumberOutOfRange(t *testing.T) {
	waitFree, lockFree := NewUniversal(2, newInt, addTo), NewLockFreeUniversal(2, newInt, addTo)
	stack, hazards := NewRecyclingStack[int](2), NewHazards(2, 2, ignore)
	for what, methods := range map[string][]func(int){
		"Log: party":               {func(i int) { NewLog[int](2).Append(i, 0) }},
		"Universal: party":         {func(i int) { waitFree.Apply(i, 0) }, waitFree.CatchUp, waitFree.Leave},
		"LockFreeUniversal: party": {func(i int) { lockFree.Apply(i, 0) }, lockFree.CatchUp, lockFree.Leave},
		"PairConsensus: party":     {func(i int) { new(PairConsensus[int]).Decide(i, 0) }},
		"RecyclingStack: party":    {func(i int) { stack.Push(i, 0) }, func(i int) { stack.Pop(i) }},
		"Hazards: party":           {func(i int) { hazards.Clear(i, 0) }, func(i int) { hazards.Retire(i, new(int)) }, func(i int) { hazards.Scan(i) }},
		"Hazards: slot":            {func(i int) { hazards.Clear(0, i) }},
		"WriteAndFArray: party":    {func(i int) { NewWriteAndFArray(2, 0, plus).WriteAndF(i, 0) }},
		"FetchAndAdd: party":       {func(i int) { NewFetchAndAdd(2).Add(i, 0) }},
		"FArray: element":          {func(i int) { NewFArray(2, 0, plus).Write(i, 0) }},
		"Snapshot: element":        {func(i int) { NewSnapshot[int](2).Update(i, 0) }},
	} {
		for _, method := range methods {
			for _, i := range []int{-1, 2} {
				checkPanic(t, fmt.Sprintf("%s %d out of range, want 0 to 1", what, i), func() { method(i) })
			}
		}
	}
}

func TestCountOutOfRange(t *testing.T) {
	for format, construct := range map[string]func(int){
		"NewLog: %d parties":               func(n int) { NewLog[int](n) },
		"NewUniversal: %d parties":         func(n int) { NewUniversal(n, newInt, addTo) },
		"NewLockFreeUniversal: %d parties": func(n int) { NewLockFreeUniversal(n, newInt, addTo) },
		"NewRecyclingStack: %d parties":    func(n int) { NewRecyclingStack[int](n) },
		"NewHazards: %d parties":           func(n int) { NewHazards(n, 1, ignore) },
		"NewHazards: %d slots":             func(n int) { NewHazards(1, n, ignore) },
		"NewWriteAndFArray: %d elements":   func(n int) { NewWriteAndFArray(n, 0, plus) },
		"NewFetchAndAdd: %d parties":       func(n int) { NewFetchAndAdd(n) },
		"NewFArray: %d elements":           func(n int) { NewFArray(n, 0, plus) },
		"NewSnapshot: %d elements":         func(n int) { NewSnapshot[int](n) },
	} {
		for _, n := range []int{-1, 0, MaxParties + 1} {
			checkPanic(t, fmt.Sprintf(format+", want 1 to 65536", n), func() { construct(n) })
		}
	}
}

func TestOtherMisuse(t *testing.T) {
	waitFree, lockFree := NewUniversal(2, newInt, addTo), NewLockFreeUniversal(2, newInt, addTo)
	for range 2 {
		waitFree.Leave(1)
		lockFree.Leave(1)
	}
	checkPanic(t, "Universal: party 1 has left", func() { waitFree.Apply(1, 5) })
	checkPanic(t, "LockFreeUniversal: party 1 has left", func() { lockFree.Apply(1, 5) })
	if a, b := waitFree.Apply(0, 0), lockFree.Apply(0, 0); a != 0 || b != 0 {
		t.Errorf("refused calls left the sums at %d and %d", a, b)
	}
	checkPanic(t, "NewUniversal: initial is nil", func() { NewUniversal(1, nil, addTo) })
	checkPanic(t, "NewUniversal: apply is nil", func() { NewUniversal[*int, int, int](1, newInt, nil) })
	checkPanic(t, "NewWriteAndFArray: f is nil", func() { NewWriteAndFArray(1, 0, nil) })
	checkPanic(t, "NewFArray: f is nil", func() { NewFArray(1, 0, nil) })
	checkPanic(t, "NewHazards: free is nil", func() { NewHazards[int](1, 1, nil) })
	checkPanic(t, "NewHazards: 65536 parties with 2 slots each, want at most 65536 slots in all", func() { NewHazards(MaxParties, 2, ignore) })
	checkPanic(t, "Hazards: Retire of nil", func() { NewHazards(1, 1, ignore).Retire(0, nil) })
	checkPanic(t, "NewHistory: size 0, want 1 to 16777216", func() { NewHistory(0, 0) })
	checkPanic(t, "Log was not made by NewLog", func() { new(Log[int]).Append(0, 0) })
	checkPanic(t, "Log was not made by NewLog", func() { new(Log[int]).Reader() })
	checkPanic(t, "History was not made by NewHistory", func() { new(History[int]).Current() })
	checkPanic(t, "History was not made by NewHistory", func() { new(History[int]).Get(0) })
	checkPanic(t, "History was not made by NewHistory", func() { new(History[int]).Publish(1, 0) })
}
