//go:build lockkit_explore

package sim

import (
	"sync"
	"time"
	"unsafe" // words are known by address, and so are their cache lines
)

type address = unsafe.Pointer

// A word is what the machine knows of a location. The value stays in place.
type word struct {
	history uint64        // of the thread that last changed it
	clock   time.Duration // likewise
	line    *line         // with a Topology only
}

// A sighting is a word as a polling thread last saw it.
type sighting struct {
	word    *word
	history uint64
}

func (t *thread) outdated(s sighting) bool {
	return s.word.history != s.history || s.word.line != nil && !s.word.line.cachedBy(t.proc)
}

var (
	outside sync.Mutex // makes accesses atomic when there is no machine
	words   = map[address]*word{}
	undo    []func()
)

// restoreMemory undoes the last execution, so that each starts with the same
// package-level variables.
func restoreMemory() {
	for _, restore := range undo {
		restore()
	}
	clear(undo)
	undo = undo[:0]
}

func freshWords() map[address]*word {
	if len(words) > 1024 {
		words = map[address]*word{} // clearing costs as much as the map's largest size
	}
	clear(words)
	return words
}

func wordAt[T any](m *machine, p *T) *word {
	w := m.words[address(p)]
	if w == nil {
		w = &word{line: m.lineAt(uintptr(address(p)))}
		m.words[address(p)] = w
		initial := *p
		undo = append(undo, func() { *p = initial })
	}
	return w
}

// Load reads *p atomically.
func Load[T comparable](p *T) T {
	m := active
	if m == nil {
		outside.Lock()
		defer outside.Unlock()
		return *p
	}
	if s := m.scheduler; s != nil {
		s.access(lineOf(s, p), reading)
		return *p
	}
	if m.mode == peeking {
		return *p
	}
	m.step()
	t, w := m.current, wordAt(m, p)
	v, forwarded := forward[T](t, w)
	if !forwarded {
		m.mayLand(w)
		v = *p
	}
	m.charge(w, reading)
	t.read(w)
	trace(m, "Load", p, v, v)
	return v
}

// Update replaces *p by f of it in one locked instruction, and returns the old value.
func Update[T comparable](op string, p *T, f func(T) T) (old T) {
	m := active
	if m == nil {
		outside.Lock()
		defer outside.Unlock()
		old, *p = *p, f(*p)
		return old
	}
	if s := m.scheduler; s != nil {
		s.access(lineOf(s, p), locking)
		old, *p = *p, f(*p)
		return old
	}
	m.step()
	t, w := m.current, wordAt(m, p)
	if m.mode != observing {
		m.drain(t)
	}
	m.mayLand(w)
	m.charge(w, locking)
	old, *p = *p, f(*p)
	if t.read(w); *p != old {
		m.changed(w, t.history)
		t.polled[len(t.polled)-1].history = w.history
	}
	trace(m, op, p, old, *p)
	return old
}

func (t *thread) read(w *word) {
	t.see(w.history, w.clock)
	const longestLoop = 1024
	if len(t.polled) >= 2*longestLoop {
		t.polled = append(t.polled[:0], t.polled[longestLoop:]...)
	}
	t.polled = append(t.polled, sighting{w, w.history})
}

func (m *machine) changed(w *word, history uint64) {
	w.history, w.clock = mix(w.history, history), m.current.clock
}
