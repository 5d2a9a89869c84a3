// Package adaptive is lockkit's front door: locks that tune themselves, and every
// flavor by name.
//
// Change a [sync.Mutex] to a [Mutex] and it picks how to wait from the cores that
// it detects and the contention that it samples. To decide yourself, put a
// [Flavor] in your configuration. To see what any lock is up against, [Watch] it
// and ask [Choose].
package adaptive
