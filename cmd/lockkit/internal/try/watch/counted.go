package watch

import (
	"sync"
	"unsafe" // to pick a stripe by address
)

// Embedded under these names, the standard locks add no exported field.
type (
	mutex   = sync.Mutex
	rwMutex = sync.RWMutex
)

func count[D Declaration](lock unsafe.Pointer) {
	var d D
	d.Record().stripeFor(lock).writes.Add(1)
}

// A CountedMutex is a [sync.Mutex], and no larger, that counts each attempt to take
// it as a write in D's record.
type CountedMutex[D Declaration] struct{ mutex }

// Lock locks m.
func (m *CountedMutex[D]) Lock() { count[D](unsafe.Pointer(m)); m.mutex.Lock() }

// TryLock locks m if it is free.
func (m *CountedMutex[D]) TryLock() bool { count[D](unsafe.Pointer(m)); return m.mutex.TryLock() }

// A CountedRWMutex is the same for a [sync.RWMutex].
type CountedRWMutex[D Declaration] struct{ rwMutex }

// Lock locks m for writing.
func (m *CountedRWMutex[D]) Lock() { count[D](unsafe.Pointer(m)); m.rwMutex.Lock() }

// TryLock locks m for writing if it is free.
func (m *CountedRWMutex[D]) TryLock() bool { count[D](unsafe.Pointer(m)); return m.rwMutex.TryLock() }

// RLock locks m for reading.
func (m *CountedRWMutex[D]) RLock() { count[D](unsafe.Pointer(m)); m.rwMutex.RLock() }

// TryRLock locks m for reading if no writer is in the way.
func (m *CountedRWMutex[D]) TryRLock() bool { count[D](unsafe.Pointer(m)); return m.rwMutex.TryRLock() }

// RLocker returns a Locker whose Lock and Unlock are RLock and RUnlock.
func (m *CountedRWMutex[D]) RLocker() sync.Locker { return (*countedReader[D])(m) }

type countedReader[D Declaration] CountedRWMutex[D]

func (r *countedReader[D]) Lock()   { (*CountedRWMutex[D])(r).RLock() }
func (r *countedReader[D]) Unlock() { r.RUnlock() }
