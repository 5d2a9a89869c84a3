package nonblocking

import (
	"fmt"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/pad"
)

// History is Obryk's history object: a value with a version number, whose most
// recent versions can still be read. Any number of goroutines may use it, and every
// method is wait-free in a constant number of steps.
type History[T any] struct {
	// ring has version v at v%len(ring), from before v+1 is published until its
	// place is needed.
	ring []atomics.Pointer[edition[T]]
	// The thesis names the latest edition by its publisher, who stages it in an
	// array. A pointer does the work of both.
	latest atomics.Pointer[edition[T]]
	_      pad.Line
}

// An edition does not change once it is published.
type edition[T any] struct {
	version uint64
	value   T
}

// maxHistory keeps a mistaken size from exhausting memory.
const maxHistory = 1 << 24

// NewHistory returns a history whose version 0 is initial, and which keeps the last
// size versions, counting the current one. Size is 1 to 1<<24.
func NewHistory[T any](size int, initial T) *History[T] {
	if size < 1 || size > maxHistory {
		panic(fmt.Sprintf("lockkit: nonblocking.NewHistory: size %d, want 1 to %d", size, maxHistory))
	}
	h := new(History[T])
	h.init(size, initial)
	return h
}

func (h *History[T]) init(size int, initial T) {
	h.ring = make([]atomics.Pointer[edition[T]], size)
	h.latest.Store(&edition[T]{value: initial})
}

// Current returns the latest version and its value.
func (h *History[T]) Current() (version uint64, v T) {
	checkMade("History", h.ring != nil)
	e := h.latest.Load()
	return e.version, e.value
}

// Get returns the value of a version, or false if that is too old or yet to come.
func (h *History[T]) Get(version uint64) (v T, ok bool) {
	checkMade("History", h.ring != nil)
	if e := h.find(version); e != nil {
		return e.value, true
	}
	return v, false
}

func (h *History[T]) find(version uint64) *edition[T] {
	latest := h.latest.Load()
	if version == latest.version {
		return latest
	}
	if version > latest.version || latest.version-version >= uint64(len(h.ring)) {
		return nil
	}
	if e := h.place(version).Load(); e.version == version {
		return e
	}
	return nil // overwritten since latest was read
}

// Publish makes v the current value if version is one more than the current
// version, and reports whether it did.
func (h *History[T]) Publish(version uint64, v T) bool {
	checkMade("History", h.ring != nil)
	latest := h.latest.Load()
	return version == latest.version+1 && h.succeed(latest, v)
}

// succeed publishes v if previous is still the latest edition.
func (h *History[T]) succeed(previous *edition[T], v T) bool {
	// Whoever would replace an edition files it first. If this swap fails, another
	// has filed the same edition or a later one.
	place := h.place(previous.version)
	if filed := place.Load(); filed == nil || filed.version < previous.version {
		place.CompareAndSwap(filed, previous)
	}
	return h.latest.CompareAndSwap(previous, &edition[T]{previous.version + 1, v})
}

func (h *History[T]) place(version uint64) *atomics.Pointer[edition[T]] {
	return &h.ring[version%uint64(len(h.ring))]
}
