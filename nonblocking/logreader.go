package nonblocking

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
// every item before reading from any.
func (l *Log[T]) Reader() *LogReader[T] {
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

// Next returns the items appended since the last call, in order, or nil if there
// are none. The slice is the caller's. Next is wait-free: it looks only at cells
// that were claimed by the time it began.
func (r *LogReader[T]) Next() []T { return r.AppendNext(nil) }

// AppendNext is [LogReader.Next], but appends the items to dst and returns that.
func (r *LogReader[T]) AppendNext(dst []T) []T {
	for item := range r.unread {
		dst = append(dst, *item)
	}
	return dst
}

// unread yields the new items, and moves r past each before yielding it.
func (r *LogReader[T]) unread(yield func(*T) bool) {
	if r.log.origin.Load() != nil {
		r.log.origin.Store(nil)
	}
	// Without an end fixed beforehand, appenders could keep a reader here for ever.
	last := r.log.tail.Load()
	end := min(int(last.claimed.Load()), len(last.cells))
	for r.segment != last || r.index < end {
		if r.index == len(r.segment.cells) {
			r.segment, r.index = r.segment.next.Load(), 0
			continue
		}
		c := &r.segment.cells[r.index]
		state := c.state.Load()
		if state == 0 {
			return
		}
		r.index++
		if state > 0 && !yield(&c.item) {
			return
		}
	}
}
