//go:build race && !lockkit_explore

package race

// Aside calls f, without ordering the caller after whatever f synchronizes with.
// Unlike [Disable], it leaves f's own memory accesses ordered. The caller must not
// read what f writes, except by peeking.
func Aside(f func()) {
	done := make(chan struct{})
	go func() {
		f()
		Disable()
		close(done)
		Enable()
	}()
	Disable()
	<-done
	Enable()
}
