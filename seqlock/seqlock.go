package seqlock

import (
	"context"

	"github.com/lockkit/lockkit/internal/atomics"
	"github.com/lockkit/lockkit/internal/fence"
	"github.com/lockkit/lockkit/internal/pad"
	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rt"
	"github.com/lockkit/lockkit/spinlock"
)

// SeqLock is a mutex for writers that tells readers whether a writer has
// overlapped them (Scott, figure 6.6).
//
// Readers run at the same time as writers. So both must use [sync/atomic] for
// all the data that the lock guards, and a reader must not act on what it has
// read until [SeqLock.Validate] or [SeqLock.TryUpgrade] returns true.
//
// Readers never delay a writer. A stream of writers can starve a reader;
// [Value] protects its readers from that.
//
// The zero value is unlocked. A SeqLock must not be copied after first use. Any
// goroutine may unlock it, and each Unlock synchronizes before the next
// acquisition and before every ReadBegin that sees it.
type SeqLock struct {
	_       pad.Line
	state   atomics.HiddenUint64 // goes up by one at each lock and each unlock
	readers park.Cond
	writer  spinlock.TTAS
}

// A Seq marks the moment at which a read began. It comes from [SeqLock.ReadBegin],
// and means something only to that lock.
type Seq uint64

// writing is set in a state word while a writer is at work.
const writing = 1

// ReadBegin starts a read, waiting until no writer holds l. A read holds nothing,
// and so needs no call to end it.
func (l *SeqLock) ReadBegin() Seq {
	seq := Seq(l.state.Load())
	if seq&writing != 0 {
		return l.readBeginSlow()
	}
	if race.Enabled {
		race.Acquire(&l.state)
	}
	return seq
}

//go:noinline
func (l *SeqLock) readBeginSlow() Seq {
	seq, _ := l.ReadBeginContext(context.Background())
	return seq
}

// ReadBeginContext starts a read, or returns ctx.Err() once ctx is done.
func (l *SeqLock) ReadBeginContext(ctx context.Context) (Seq, error) {
	var state uint64
	quiet := func() bool {
		state = l.state.Load()
		return state&writing == 0
	}
	if ctx.Err() != nil || !l.readers.Wait(ctx, park.Napping, quiet) {
		return 0, ctx.Err()
	}
	race.Acquire(&l.state)
	return Seq(state), nil
}

// Validate reports whether no writer has locked l since the read began, and so
// whether all that was read so far is consistent. A read may call it many times.
func (l *SeqLock) Validate(seq Seq) bool { return l.state.Load() == uint64(seq) }

// TryUpgrade locks l if the read is still valid, and reports whether it did. On
// true, what was read is current and the caller must Unlock. On false it holds
// nothing and must begin again.
func (l *SeqLock) TryUpgrade(seq Seq) bool {
	if seq&writing != 0 || !l.Validate(seq) {
		return false
	}
	if !l.writer.TryLock() {
		// ReadBegin does not wait for a writer that has yet to show in state, so the
		// caller's loop could keep that one from running.
		rt.Yield()
		return false
	}
	if !l.Validate(seq) {
		l.writer.Unlock()
		return false
	}
	l.beginWrite()
	return true
}

// Lock locks l for writing, waiting until it is free.
func (l *SeqLock) Lock() {
	l.writer.Lock()
	l.beginWrite()
}

// LockContext locks l, or returns ctx.Err() without the lock once ctx is done.
func (l *SeqLock) LockContext(ctx context.Context) error {
	err := l.writer.LockContext(ctx)
	if err == nil {
		l.beginWrite()
	}
	return err
}

// TryLock locks l if it is free, and reports whether it did.
func (l *SeqLock) TryLock() bool {
	if !l.writer.TryLock() {
		return false
	}
	l.beginWrite()
	return true
}

// beginWrite needs no fence: the store need only come before those to the data.
func (l *SeqLock) beginWrite() { fence.StoreRelease64(&l.state, l.state.Load()|writing) }

// Unlock unlocks l. It panics if l is not locked.
func (l *SeqLock) Unlock() {
	state := l.state.Load()
	if state&writing == 0 {
		panic("lockkit: Unlock of unlocked seqlock.SeqLock")
	}
	race.Release(&l.state)
	l.state.Store(state + 1)
	l.readers.Broadcast()
	l.writer.Unlock()
}
