// Package gosync is package sync on the simulated machine. Its locks are the toolchain's
// own source, which the tests of package manycore read from GOROOT and lay over locks.go.
package gosync

import "sync"

// These are the same with and without the overlay.
type (
	Locker = sync.Locker
	Cond   = sync.Cond
)
