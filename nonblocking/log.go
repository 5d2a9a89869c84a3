package nonblocking

import (
	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/xor"
)

// Log is an append-only sequence that every reader sees in the same order. Appends
// are lock-free and reads are wait-free. It is the log of Gelashvili, Keidar and
// Spiegelman, which orders items by fetch-and-increment, xor and decrement.
//
// The log grows in segments, and keeps them all until it is first read. From then
// on the collector frees a segment when every reachable [LogReader] has passed it,
// and a new reader starts at the end: see [Log.Reader]. An idle party holds on to
// nothing.
type Log[T any] struct {
	_    pad.Line
	tail atomics.Pointer[segment[T]] // no earlier segment has an empty cell
	// origin is the first segment, until reading begins.
	origin atomics.Pointer[segment[T]]
	// settled is, for each party, a position below which it knows no cell is empty.
	settled []pad.Cell[uint64]
	_       pad.Line
}

// minSegment is the fewest cells in a segment.
const minSegment = 512

type segment[T any] struct {
	start   uint64 // the position of cells[0] in the log
	cells   []cell[T]
	next    atomics.Pointer[segment[T]]
	_       pad.Line
	claimed atomics.Int32 // each party passes len(cells) at most once
	_       pad.Line
}

// A cell is xored once, by the party that claimed it, and decremented at most once
// by each of the others. Whichever comes first fixes the sign of its state:
//
//	zero      empty
//	positive  valid: the xor set more low bits than the decrements can use up
//	negative  invalid: the decrement set the high bits, and the xor spares them
//
// The paper packs the item between the sign and those low bits, where an item of
// all ones lets a later decrement borrow from the sign. Here those bits of the
// xor are zero, and the item lies beside the word.
type cell[T any] struct {
	state atomics.Int32
	item  T
}

const contentionBits = 2*MaxParties - 1

// NewLog returns an empty log for 1 to [MaxParties] appending parties. Readers are
// not parties, and there can be any number.
func NewLog[T any](parties int) *Log[T] {
	checkCount("NewLog", "parties", parties)
	return newLog[T](parties, minSegment)
}

func newLog[T any](parties, cells int) *Log[T] {
	// With a cell for each party, some append succeeds in every segment.
	first := &segment[T]{cells: make([]cell[T], max(cells, parties))}
	l := &Log[T]{settled: make([]pad.Cell[uint64], parties)}
	l.tail.Store(first)
	l.origin.Store(first)
	return l
}

// Append adds item at the end of the log.
func (l *Log[T]) Append(party int, item T) {
	checkIndex("Log", "party", party, len(l.settled))
	settled := &l.settled[party].V
	for {
		s := l.tail.Load()
		i := int(s.claimed.Add(1)) - 1
		if i >= len(s.cells) {
			s.settle(settled, len(s.cells))
			l.grow(s)
			continue
		}
		c := &s.cells[i]
		c.item = item
		if invalid := xor.Negative(&c.state, contentionBits); !invalid {
			s.settle(settled, i)
			*settled++ // past c
			return
		}
		c.item = *new(T)
	}
}

// settle invalidates the empty cells below end, since readers stop at an empty
// cell and its owner may never come back. The owner then tries a later one.
func (s *segment[T]) settle(settled *uint64, end int) {
	// Oldest first, which gives the most recent claims time to be filled.
	for i := int(max(*settled, s.start) - s.start); i < end; i++ {
		if state := &s.cells[i].state; state.Load() == 0 {
			state.Add(-1)
		}
	}
	*settled = s.start + uint64(end)
}

// grow moves the tail past full, which has no empty cell. Only here does the log
// compare and swap: the collector cannot follow a pointer that was xored in.
func (l *Log[T]) grow(full *segment[T]) {
	next := full.next.Load()
	if next == nil {
		n := len(full.cells)
		next = decide(&full.next, &segment[T]{start: full.start + uint64(n), cells: make([]cell[T], n)})
	}
	l.tail.CompareAndSwap(full, next)
}
