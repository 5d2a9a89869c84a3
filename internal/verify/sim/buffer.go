//go:build lockkit_explore

package sim

import "slices"

// A bufferedStore has been made by its thread and is not yet visible to others.
//
// It could land at any moment, but only another thread's access to the word can
// tell. So it stays until then, and there the Chooser tries both ways.
type bufferedStore struct {
	word    *word
	value   any
	history uint64
	land    func()
}

// StoreBuffered stores v through the caller's store buffer, as a plain store does
// on amd64.
func StoreBuffered[T comparable](p *T, v T) {
	m := active
	if m == nil {
		Update("Store", p, func(T) T { return v })
		return
	}
	if s := m.scheduler; s != nil {
		s.access(lineOf(s, p), storing)
		*p = v
		return
	}
	m.step()
	t, w := m.current, wordAt(m, p)
	trace(m, "buffered Store", p, *p, v)
	t.buffer = append(t.buffer, bufferedStore{w, v, t.history, func() { *p = v }})
	if m.Topology != nil {
		m.charge(w, storing)
		m.drain(t)
	}
}

// Handshake lands every buffered store, as membarrier does.
func Handshake() {
	m := active
	if m == nil {
		return
	}
	m.step()
	m.note("handshake")
	for _, t := range m.threads {
		m.drain(t)
	}
	if m.Topology != nil {
		m.current.clock += handshake
	}
}

// forward returns t's own latest store to w, if that is still buffered.
func forward[T any](t *thread, w *word) (v T, ok bool) {
	for _, s := range slices.Backward(t.buffer) {
		if s.word == w {
			v, ok = s.value.(T)
			break
		}
	}
	return v, ok
}

// mayLand decides which of the other threads' stores to w have landed by now.
func (m *machine) mayLand(w *word) {
	for _, t := range m.threads {
		for t != m.current && len(t.buffer) > 0 {
			i := slices.IndexFunc(t.buffer, func(s bufferedStore) bool { return s.word == w })
			if i < 0 {
				break
			}
			if m.Cores > 1 && m.branch(true) { // one core sees its own stores
				m.missedAStore = true
				m.note("misses a buffered store")
				break
			}
			m.land(t, i+1)
		}
	}
}

func (m *machine) drain(t *thread) { m.land(t, len(t.buffer)) }

// land makes t's oldest n stores visible.
func (m *machine) land(t *thread, n int) {
	for _, s := range t.buffer[:n] {
		s.land()
		m.changed(s.word, s.history)
		m.current.see(s.word.history, 0)
	}
	t.buffer = t.buffer[n:]
}
