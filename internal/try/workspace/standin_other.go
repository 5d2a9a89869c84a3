//go:build !linux

package workspace

// The library makes system calls only on Linux.
var systemCalls []string
