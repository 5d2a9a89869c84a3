package gosync

import "sync"

// Simulated reports whether the overlay has replaced this file.
const Simulated = false

// These let importers compile without the overlay.
type (
	Mutex   = sync.Mutex
	RWMutex = sync.RWMutex
)
