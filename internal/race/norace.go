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

// ReleaseAlone does nothing without the race detector.
func ReleaseAlone[T any](*T) {}

// Read does nothing without the race detector.
func Read[T any](*T) {}

// AcquireWriting does nothing without the race detector.
func AcquireWriting[T any](*T) {}

// Locked does nothing without the race detector.
func Locked[T any](*T) {}

// Unlocking does nothing without the race detector.
func Unlocking[T any](*T) {}
