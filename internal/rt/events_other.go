//go:build !js || lockkit_explore

package rt

// AdmitEvents does nothing where I/O completes while goroutines are running.
func AdmitEvents(int) {}
