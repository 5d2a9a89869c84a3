//go:build purego || !(amd64 || arm64)

package caller

import "runtime"

// ID returns the number that tracebacks give the calling goroutine.
func ID() uint64 { return printedID() }

// Capture fills s with the calls that led to its caller.
func Capture(s *Stack) { clear(s[runtime.Callers(3, s[:]):]) }
