package adaptive

import (
	"context"

	"github.com/lockkit/lockkit/internal/race"
)

// A Selectable is a mutex whose flavor can change while it is in use. The zero value
// is unlocked, and follows [SetDefault]. It must not be copied after first use.
//
// It runs a real lock of its flavor and makes the same promises, but for these. It
// allocates that lock at first use and at each switch. And those who are waiting at
// a switch line up anew, so a FIFO flavor's order does not span one. They pass through
// the old lock on their way, which the race detector takes for an empty section, and
// which costs a TryLock as long as that flavor's Unlock takes.
type Selectable struct{ s selector[Locker] }

// SetFlavor gives m a flavor of its own, or with "" has it follow the default again.
// It never waits, and may be called while m is held or waited for: the next goroutine
// to acquire m makes the switch. After an error nothing has changed.
func (m *Selectable) SetFlavor(f Flavor) error { return m.s.setFlavor(&mutexes, string(f)) }

// Flavor returns m's own flavor, or else the default.
func (m *Selectable) Flavor() Flavor { return Flavor(m.s.wanted(&mutexes).Name) }

// Lock locks m, waiting until it is free.
func (m *Selectable) Lock() {
	if in := m.s.load(); in != nil {
		if auto, ok := in.lock.(*Mutex); ok {
			auto.Lock() // inlined, which pays for the call of this method
		} else {
			in.lock.Lock()
		}
		if m.s.isCurrent(in) && in.flavor == m.s.wanted(&mutexes) || m.s.keep(&mutexes, in) {
			race.Acquire(m)
			return
		}
	}
	_ = m.lock(func(l Locker) error { l.Lock(); return nil })
}

// LockContext locks m, or returns ctx.Err() without the lock once ctx is done.
func (m *Selectable) LockContext(ctx context.Context) error {
	return m.lock(func(l Locker) error { return l.LockContext(ctx) })
}

// TryLock locks m if it is free, and reports whether it did.
func (m *Selectable) TryLock() bool {
	return m.lock(func(l Locker) error { return busyUnless(l.TryLock()) }) == nil
}

func (m *Selectable) lock(take func(Locker) error) error {
	err := m.s.lock(&mutexes, take)
	if err == nil {
		race.Acquire(m)
	}
	return err
}

// Unlock unlocks m. If m is not locked, it does what its flavor does.
func (m *Selectable) Unlock() {
	m.s.release("lockkit: Unlock of unlocked adaptive.Selectable", func(l Locker) {
		race.ReleaseAlone(m)
		if auto, ok := l.(*Mutex); ok {
			auto.Unlock()
		} else {
			l.Unlock()
		}
	})
}
