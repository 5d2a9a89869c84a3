// Package checked has the standard locks with the deadlock checker attached. The
// lockkit command puts them in place of a program's own.
package checked

import (
	"sync"

	"github.com/lockkit/lockkit/internal/lockcheck"
)

// A Declaration is an empty type that stands for a place in the source, which is
// how the zero value of a lock knows its name.
type Declaration interface{ Name() string }

func name[D Declaration]() string {
	var d D
	return d.Name()
}

// A Mutex is a checked [sync.Mutex].
type Mutex[D Declaration] struct {
	mu      sync.Mutex
	tracker lockcheck.Tracker
}

// Lock locks m.
func (m *Mutex[D]) Lock() {
	if !m.mu.TryLock() {
		m.tracker.Waiting(lockcheck.Exclusive, name[D]())
		m.mu.Lock()
	}
	m.tracker.Acquired(lockcheck.Exclusive, name[D]())
}

// TryLock locks m if it is free.
func (m *Mutex[D]) TryLock() bool {
	if !m.mu.TryLock() {
		return false
	}
	m.tracker.Tried(lockcheck.Exclusive, name[D]())
	return true
}

// Unlock unlocks m.
func (m *Mutex[D]) Unlock() {
	m.tracker.Releasing(lockcheck.Exclusive)
	m.mu.Unlock()
}

// An RWMutex is a checked [sync.RWMutex].
type RWMutex[D Declaration] struct {
	mu      sync.RWMutex
	tracker lockcheck.Tracker
}

// Lock locks m for writing.
func (m *RWMutex[D]) Lock() {
	if !m.mu.TryLock() {
		m.tracker.Waiting(lockcheck.Write, name[D]())
		m.mu.Lock()
	}
	m.tracker.Acquired(lockcheck.Write, name[D]())
}

// TryLock locks m for writing if it is free.
func (m *RWMutex[D]) TryLock() bool {
	if !m.mu.TryLock() {
		return false
	}
	m.tracker.Tried(lockcheck.Write, name[D]())
	return true
}

// Unlock undoes Lock.
func (m *RWMutex[D]) Unlock() {
	m.tracker.Releasing(lockcheck.Write)
	m.mu.Unlock()
}

// RLock locks m for reading.
func (m *RWMutex[D]) RLock() {
	if !m.mu.TryRLock() {
		m.tracker.Waiting(lockcheck.Read, name[D]())
		m.mu.RLock()
	}
	m.tracker.Acquired(lockcheck.Read, name[D]())
}

// TryRLock locks m for reading if no writer is in the way.
func (m *RWMutex[D]) TryRLock() bool {
	if !m.mu.TryRLock() {
		return false
	}
	m.tracker.Tried(lockcheck.Read, name[D]())
	return true
}

// RUnlock undoes RLock.
func (m *RWMutex[D]) RUnlock() {
	m.tracker.Releasing(lockcheck.Read)
	m.mu.RUnlock()
}

// RLocker returns a Locker whose Lock and Unlock are RLock and RUnlock.
func (m *RWMutex[D]) RLocker() sync.Locker { return (*reader[D])(m) }

type reader[D Declaration] RWMutex[D]

func (r *reader[D]) Lock()   { (*RWMutex[D])(r).RLock() }
func (r *reader[D]) Unlock() { (*RWMutex[D])(r).RUnlock() }
