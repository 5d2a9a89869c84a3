//go:build race && !lockkit_explore

package atomics

import (
	"runtime"
	"sync/atomic"
)

// The types of sync/atomic, hidden from the race detector.
type (
	HiddenBool           = hidden[bool, atomic.Bool, *atomic.Bool]
	HiddenInt32          = hiddenInteger[int32, atomic.Int32, *atomic.Int32]
	HiddenInt64          = hiddenInteger[int64, atomic.Int64, *atomic.Int64]
	HiddenUint32         = hiddenInteger[uint32, atomic.Uint32, *atomic.Uint32]
	HiddenUint64         = hiddenInteger[uint64, atomic.Uint64, *atomic.Uint64]
	HiddenPointer[T any] = hidden[*T, atomic.Pointer[T], *atomic.Pointer[T]]
)

type operations[T, A any] interface {
	*A
	Load() T
	CompareAndSwap(old, v T) bool
}

type arithmetic[T, A any] interface {
	operations[T, A]
	Add(T) T
	And(T) T
	Or(T) T
}

type hidden[T, A any, P operations[T, A]] struct{ word A }

type hiddenInteger[T, A any, P arithmetic[T, A]] struct{ hidden[T, A, P] }

func (h *hidden[T, A, P]) Load() T {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return P(&h.word).Load()
}

func (h *hidden[T, A, P]) Store(v T) { h.Swap(v) }

// Swap is a loop because the detector, while disabled, weakens the real operations: a
// later load may pass its Store, and on linux/arm64 its Swap may pass an earlier store.
func (h *hidden[T, A, P]) Swap(v T) T {
	for {
		if old := h.Load(); h.CompareAndSwap(old, v) {
			return old
		}
	}
}

func (h *hidden[T, A, P]) CompareAndSwap(old, v T) bool {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return P(&h.word).CompareAndSwap(old, v)
}

func (h *hiddenInteger[T, A, P]) Add(v T) T {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return P(&h.word).Add(v)
}

func (h *hiddenInteger[T, A, P]) And(v T) T {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return P(&h.word).And(v)
}

func (h *hiddenInteger[T, A, P]) Or(v T) T {
	runtime.RaceDisable()
	defer runtime.RaceEnable()
	return P(&h.word).Or(v)
}
