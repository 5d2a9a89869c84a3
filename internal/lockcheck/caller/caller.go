// Package caller tells which goroutine is running, and where.
//
// The runtime takes microseconds to answer, which is too long for every Lock. On
// amd64 and arm64 assembly reads the goroutine's descriptor and follows the frame
// pointers instead. The purego build tag selects the portable twin.
package caller

import (
	"bytes"
	"runtime"
	"strconv"
)

// A Stack is the return addresses of the innermost calls, and then zeros.
type Stack [depth]uintptr

// depth leaves room for the user's calls beyond those of a watched selectable lock.
const depth = 20

// Frames resolves s, innermost call first.
func (s Stack) Frames() (frames []runtime.Frame) {
	// Inlined calls are expanded only for an address that is not the last.
	all := runtime.CallersFrames(append(s[:], 0))
	for more := true; more; {
		var f runtime.Frame
		if f, more = all.Next(); f.Function != "" {
			frames = append(frames, f)
		}
	}
	return frames
}

// printedID reads the caller's number from the first line of its traceback.
func printedID() uint64 {
	var text [len("goroutine 18446744073709551615 ")]byte
	id, _ := strconv.ParseUint(string(bytes.Fields(text[:runtime.Stack(text[:], false)])[1]), 10, 64)
	return id
}
