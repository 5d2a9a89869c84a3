package spinlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
)

// An Owner names one line of work to [Nested] locks, since goroutines have no
// identity of their own. It may be copied, used with any number of locks, and
// handed to another goroutine, but two goroutines must not use it at once.
//
// Owners come from [NewOwner]. A Nested panics when given the zero Owner.
type Owner struct{ id uint64 }

var owners atomics.HiddenUint64

// NewOwner returns an Owner that differs from every other. It does not allocate.
func NewOwner() Owner { return Owner{owners.Add(1)} }

// Nested is a reentrant lock (Scott, §4.4.1): the [Owner] that holds it may lock
// it again, and it is free once each of those locks has been unlocked. Other
// owners wait as for a [TTAS].
//
// The zero value is unlocked. A Nested must not be copied after first use.
type Nested struct {
	lock    TTAS
	holder  atomics.HiddenUint64 // an Owner's id, or 0 when nobody has the lock
	repeats uint64               // the holder's locks beyond the first
	_       pad.Line
}

// Lock locks l for o, waiting while another owner holds it.
func (l *Nested) Lock(o Owner) {
	if !l.TryLock(o) {
		l.lock.Lock()
		l.setHolder(o)
	}
}

// LockContext locks l for o, or returns ctx.Err() once ctx is done. An error adds
// no lock and takes none away, also where o holds l already.
func (l *Nested) LockContext(ctx context.Context, o Owner) error {
	if err := ctx.Err(); err != nil || l.TryLock(o) {
		return err
	}
	err := l.lock.LockContext(ctx)
	if err == nil {
		l.setHolder(o)
	}
	return err
}

// TryLock locks l for o if it is free or o holds it, and reports whether it did.
func (l *Nested) TryLock(o Owner) bool {
	if l.HeldBy(o) {
		l.repeats++
		return true
	}
	if !l.lock.TryLock() {
		return false
	}
	l.setHolder(o)
	return true
}

// Unlock undoes one of o's locks. It panics if o does not hold l.
func (l *Nested) Unlock(o Owner) {
	switch {
	case !l.HeldBy(o):
		panic("lockkit: Unlock of spinlock.Nested by an Owner that does not hold it")
	case l.repeats > 0:
		l.repeats--
	default:
		l.setHolder(Owner{})
		l.lock.Unlock()
	}
}

// HeldBy reports whether o holds l.
func (l *Nested) HeldBy(o Owner) bool {
	if o.id == 0 {
		panic("lockkit: spinlock.Nested given the zero Owner; call NewOwner")
	}
	return l.holder.Load() == o.id
}

// setHolder needs no fence: an owner only ever asks whether holder is its own id.
func (l *Nested) setHolder(o Owner) { fence.StoreRelease64(&l.holder, o.id) }
