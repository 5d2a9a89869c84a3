package rwlock

// The fields of the state of [ReaderPref], [WriterPref] and [Queued].
const (
	writing          = 1
	oneWaitingWriter = 1 << 1 // 31 bits; WriterPref only
	oneReader        = 1 << 32

	writerBits = oneReader - 1
)

// addReader counts a reader in, unless state shows a writer.
func addReader(state *word, order *order) bool {
	for s := state.load(); s&writerBits == 0; s = state.load() {
		if state.compareAndSwap(s, s+oneReader) {
			order.beginRead()
			return true
		}
	}
	return false
}

// addWriter takes the write lock if state shows nobody at all.
func addWriter(state *word, order *order) bool {
	if state.load() != 0 || !state.compareAndSwap(0, writing) {
		return false
	}
	order.beginWrite()
	return true
}
