// Package race tells the race detector what orders what.
//
// The detector takes every atomic operation for synchronization. So a lock is made
// of hidden atomics, and states here the ordering that package sync states.
package race

// Hide calls f out of the detector's sight. A lock whose every Unlock is called so
// orders nothing, and can be a part of another.
func Hide(f func()) {
	Disable()
	f()
	Enable()
}
