//go:build race && !lockkit_explore

package race

// Aside calls f, without ordering the caller after whatever f synchronizes with.
// Unlike [Disable], it leaves f's own memory accesses ordered. The caller must not
// read what f writes, except through hidden atomics. If f panics, so does Aside.
func Aside(f func()) {
	done, panicked := make(chan struct{}), make(chan any, 1)
	go func() {
		defer func() {
			if p := recover(); p != nil {
				panicked <- p
			}
			Disable()
			close(done)
			Enable()
		}()
		f()
	}()
	Disable()
	<-done
	Enable()
	if len(panicked) > 0 {
		panic(<-panicked)
	}
}
