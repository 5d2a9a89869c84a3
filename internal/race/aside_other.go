//go:build !race || lockkit_explore

package race

// Aside calls f.
func Aside(f func()) { f() }
