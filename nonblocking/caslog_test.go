package nonblocking

// appendByCAS is Append with compare-and-swap for both xor and decrement. It is the
// peer that the paper measures against.
func (l *Log[T]) appendByCAS(party int, item T) {
	checkIndex("Log", "party", party, len(l.settled))
	settled := &l.settled[party].V
	for {
		s := l.tail.Load()
		i := int(s.claimed.Add(1)) - 1
		if i >= len(s.cells) {
			s.settleByCAS(settled, len(s.cells))
			l.grow(s)
			continue
		}
		c := &s.cells[i]
		c.item = item
		if c.state.CompareAndSwap(0, 1) {
			s.settleByCAS(settled, i)
			*settled++
			return
		}
		c.item = *new(T)
	}
}

func (s *segment[T]) settleByCAS(settled *uint64, end int) {
	for i := int(max(*settled, s.start) - s.start); i < end; i++ {
		if state := &s.cells[i].state; state.Load() == 0 {
			state.CompareAndSwap(0, -1)
		}
	}
	*settled = s.start + uint64(end)
}
