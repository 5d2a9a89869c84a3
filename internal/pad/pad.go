// Package pad keeps words that different cores write on different cache lines.
package pad

import (
	"sync/atomic"
	"unsafe" // for Sizeof only

	"golang.org/x/sys/cpu"
)

// Line is one cache line of padding. Go does not align structs to lines, so a
// hot field needs a Line on each side.
type Line struct {
	_ Align64
	_ cpu.CacheLinePad
}

// Align64 makes a struct's size a multiple of 8, as that of sync's locks is. On 32-bit
// platforms a program may count on that for the 64-bit atomic in the next field.
type Align64 = [0]atomic.Int64

// Size is the size of a [Line] in bytes. It is 0 on wasm, which has one thread.
const Size = int(unsafe.Sizeof(Line{}))

// Cell is an array element whose value shares no line with its neighbours' or
// with whatever precedes the array.
type Cell[T any] struct {
	_ Line
	V T
}
