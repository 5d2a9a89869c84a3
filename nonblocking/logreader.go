package nonblocking

import "slices"

// A LogReader is a position in a [Log], for one goroutine at a time. It keeps
// alive every item that it has yet to return, so drop a reader that is done.
type LogReader[T any] struct {
	log     *Log[T]
	segment *segment[T]
	index   int // of the next cell; may be the segment's length
}

// Reader returns a new reader.
//
// Until one of its readers is first read from, a log keeps everything, and a new
// reader starts at the first item. A reader made after that starts at the end,
// since what came before may have been freed. So make the readers that must see
// every item before reading from any, and not in the goroutines that will use them.
// For readers that come later, keep one unread and [LogReader.Clone] it.
func (l *Log[T]) Reader() *LogReader[T] {
	checkMade("Log", l.settled != nil)
	if first := l.origin.Load(); first != nil {
		return &LogReader[T]{log: l, segment: first}
	}
	// The end is the first empty cell. Claimed cells beyond it are not in the log yet.
	r := &LogReader[T]{log: l, segment: l.tail.Load()}
	for cells := r.segment.cells; r.index < len(cells) && cells[r.index].state.Load() != 0; {
		r.index++
	}
	return r
}

// Clone returns a new reader at r's position. It only reads r, so any number of
// goroutines may clone a reader that nobody is reading from.
func (r *LogReader[T]) Clone() *LogReader[T] {
	clone := *r
	return &clone
}

// Next returns the items appended since the last call, in order, or nil if there
// are none. The slice is the caller's. Next is wait-free: it looks only at cells
// that were claimed by the time it began.
func (r *LogReader[T]) Next() []T { return r.AppendNext(nil) }

// AppendNext is [LogReader.Next], but appends the items to dst and returns that.
func (r *LogReader[T]) AppendNext(dst []T) []T {
	end := r.begin()
	for item := r.advance(end); item != nil; item = r.advance(end) {
		if len(dst) == cap(dst) {
			// Growing by steps would make a reader slower than an appender.
			dst = slices.Grow(dst, 1+int(end-r.position()))
		}
		dst = append(dst, *item)
	}
	return dst
}

func (r *LogReader[T]) position() uint64 { return r.segment.start + uint64(r.index) }

// begin starts a read, and returns the position at which it must end. Without that
// fixed beforehand, appenders could keep a reader reading for ever.
func (r *LogReader[T]) begin() (end uint64) {
	if r.log.origin.Load() != nil {
		r.log.origin.Store(nil)
	}
	last := r.log.tail.Load()
	return last.start + uint64(min(int(last.claimed.Load()), len(last.cells)))
}

// advance moves r past the next item and returns it, or nil if there is none
// before end.
func (r *LogReader[T]) advance(end uint64) *T {
	for r.position() < end {
		if r.index == len(r.segment.cells) {
			r.segment, r.index = r.segment.next.Load(), 0
		}
		c := &r.segment.cells[r.index]
		state := c.state.Load()
		if state == 0 {
			break
		}
		if r.index++; state > 0 {
			return &c.item
		}
	}
	return nil
}
