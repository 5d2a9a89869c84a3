package seqlock

import (
	"unsafe" // Go has no other way to copy an arbitrary T with atomic operations

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
)

const wordSize = unsafe.Sizeof(uintptr(0))

// words is a T that is aligned to a machine word and padded to a whole number of
// them, so that a shared one can be read and written a word at a time.
//
// A copy that overlaps a store mixes two values. That is harmless to the collector,
// which looks at each pointer alone and never at a length or type beside it, so
// long as pointers travel as pointers, with their write barriers.
type words[T any] struct {
	_     [0]uintptr
	value T
}

// snapshot copies a shared w without its layout. Unless loadsInOrder, T must hold
// no pointers.
func (w *words[T]) snapshot() T {
	if loadsInOrder {
		return w.value
	}
	var own words[T]
	for at := uintptr(0); at < unsafe.Sizeof(own); at += wordSize {
		*(*uintptr)(unsafe.Add(unsafe.Pointer(&own), at)) = loadScalar(unsafe.Add(unsafe.Pointer(w), at))
	}
	return own.value
}

// load copies shared to w.
func (w *words[T]) load(shared *words[T], l layout) {
	for at := uintptr(0); at < unsafe.Sizeof(*w); at += wordSize {
		to, from := unsafe.Add(unsafe.Pointer(w), at), unsafe.Add(unsafe.Pointer(shared), at)
		if l.pointerAt(at) {
			*(**byte)(to) = (*atomics.HiddenPointer[byte])(from).Load()
		} else {
			*(*uintptr)(to) = loadScalar(from)
		}
	}
}

// store copies w to shared.
func (w *words[T]) store(shared *words[T], l layout) {
	for at := uintptr(0); at < unsafe.Sizeof(*w); at += wordSize {
		to, from := unsafe.Add(unsafe.Pointer(shared), at), unsafe.Add(unsafe.Pointer(w), at)
		if l.pointerAt(at) {
			// This is also what tells escape analysis that T's pointers reach the heap.
			(*atomics.HiddenPointer[byte])(to).Store(*(**byte)(from))
		} else {
			storeScalar(to, *(*uintptr)(from))
		}
	}
}

func loadScalar(p unsafe.Pointer) uintptr {
	if wordSize == 4 {
		return uintptr((*atomics.HiddenUint32)(p).Load())
	}
	return uintptr((*atomics.HiddenUint64)(p).Load())
}

func storeScalar(p unsafe.Pointer, word uintptr) {
	if wordSize == 4 {
		fence.StoreRelease((*atomics.HiddenUint32)(p), uint32(word))
	} else {
		fence.StoreRelease64((*atomics.HiddenUint64)(p), uint64(word))
	}
}
