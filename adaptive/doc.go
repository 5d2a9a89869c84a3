// Package adaptive is lockkit's front door: locks that tune themselves, and every
// flavor by name.
//
// Change a [sync.Mutex] to a [Mutex] and it picks how to wait from the cores that
// it detects and the contention that it samples. To decide yourself, put a
// [Flavor] in your configuration; a [Selectable] follows it while the program runs.
// To see what any lock is up against, [Watch] it and ask [Choose].
//
// The build tag lockkit_check adds a deadlock checker to these locks; see docs/check.md.
package adaptive
