//go:build !race

package race

// Enabled reports whether the race detector is built in.
const Enabled = false

// Disable does nothing without the race detector.
func Disable() {}

// Enable does nothing without the race detector.
func Enable() {}

// Acquire does nothing without the race detector.
func Acquire[T any](*T) {}

// Release does nothing without the race detector.
func Release[T any](*T) {}
