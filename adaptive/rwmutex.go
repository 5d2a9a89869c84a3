package adaptive

import (
	"context"
	"sync"

	"github.com/lockkit/lockkit/internal/park"
	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/rwcount"
)

// An RWMutex replaces a [sync.RWMutex]. The zero value is unlocked. It must not be
// copied after first use, and any goroutine may release it. Each Unlock
// synchronizes before the next acquisition of either kind, and each RUnlock before
// the next write lock. At most 2³⁰-1 read locks can be held at once.
//
// Readers and writers take turns as in sync.RWMutex. A waiting writer holds back new
// readers, so a goroutine must not ask for a second read lock while it holds one. Unlock
// admits all the readers that it blocked, together, before any other writer, and so does
// a writer that gives up. Among themselves, writers wait as for a [Mutex].
//
// While quiet it counts its readers in one word. When they collide it is striped: each
// processor counts its own, so that reading scales. It goes back when writes are too
// frequent for that to pay. Up to 511 locks are striped at a time, in one table of 4 KB
// for each processor.
//
// It is 24 bytes of plain data, and Go's tools see it, as with a Mutex. But while striped
// it differs from its zero value, and in memory that Go does not manage it never stripes.
//
// Unlike sync.RWMutex it has contexts, TryUpgrade, Downgrade and Stats, and answers
// the release of a free lock with a panic that can be recovered and leaves the lock intact.
type RWMutex struct {
	check tracker
	count rwcount.Count
	// The race detector is told that Unlock releases count, which all acquire, and that
	// RUnlock releases this, which only writers acquire. Every call reads this, so that
	// overwriting a lock in use is reported and, as with sync.RWMutex, copying one is not.
	reads uint32
}

const (
	rwRUnlockMisuse = "lockkit: RUnlock of unlocked adaptive.RWMutex"
	rwEarlierMisuse = rwRUnlockMisuse + ", noticed by a later writer"
)

// RLock locks m for reading, waiting while a writer holds it or waits for it.
func (m *RWMutex) RLock() {
	m.count.Enter(func(lease int32) {
		if lease == 0 || !m.count.Unfenced(lease, false) {
			m.rlockSlow(lease)
		}
	})
	if race.Enabled {
		m.raceRLock()
	}
	if checking {
		m.check.Acquired(readMode, "")
	}
}

func (m *RWMutex) rlockSlow(lease int32) {
	if lease != 0 {
		if entered, review := m.count.EnterStripe(lease); entered {
			if review {
				m.review()
			}
			return
		}
		m.count.Add(1)
	}
	m.check.Waiting(readMode, "")
	m.finishRLock(context.Background())
}

// RLockContext locks m for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWMutex) RLockContext(ctx context.Context) error {
	if checking {
		return m.check.AcquireContext(ctx, readMode, "", m.rlockContext)
	}
	return m.rlockContext(ctx)
}

func (m *RWMutex) rlockContext(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if !m.enterStripe() {
		if m.count.Add(1); !m.finishRLock(ctx) {
			return ctx.Err()
		}
	}
	m.raceRLock()
	return nil
}

// TryRLock locks m for reading unless a writer holds it or waits for it, and
// reports whether it did. A TryLock or TryUpgrade at the same moment counts as such
// a writer, even if it fails. Other readers never make it fail.
func (m *RWMutex) TryRLock() bool {
	race.Read(&m.reads)
	entered := m.tryEnter()
	if entered {
		m.raceRLock()
		m.check.Tried(readMode, "")
	}
	return entered
}

func (m *RWMutex) tryEnter() bool {
	if !m.count.Open() {
		return false
	}
	if m.enterStripe() {
		return true
	}
	if m.count.Add(1); m.count.Open() {
		return true
	}
	m.leave()
	return false
}

func (m *RWMutex) enterStripe() bool {
	lease := m.count.Lease()
	if lease == 0 {
		return false
	}
	entered, _ := m.count.EnterStripe(lease)
	return entered
}

// RUnlock releases one read lock. It panics if there is none, unless m is striped
// (see [RWStats]): then the next writer that finds the count negative panics
// instead, without the lock, and leaves m in working order.
func (m *RWMutex) RUnlock() {
	if checking {
		m.check.Releasing(readMode)
	}
	if race.Enabled {
		race.Read(&m.reads)
		race.Release(&m.reads)
	}
	m.count.Leave(func(state int32) {
		if state < 0 || !m.count.Unfenced(state, true) {
			m.leaveSlow(state)
		}
	})
}

func (m *RWMutex) leave() { m.count.Leave(m.leaveSlow) }

//go:noinline
func (m *RWMutex) leaveSlow(state int32) {
	if state > 0 && m.count.LeaveStripe(state) {
		return
	}
	if !m.count.FinishLeave(state) {
		panic(rwRUnlockMisuse)
	}
}

// RLocker returns a Locker whose Lock and Unlock are m's RLock and RUnlock.
func (m *RWMutex) RLocker() sync.Locker { return park.RLocker(m) }

// Lock locks m for writing, waiting until nobody else holds it.
func (m *RWMutex) Lock() {
	m.count.Lock(func(closed bool) { m.lockSlow(closed) })
	if race.Enabled {
		m.raceLock()
	}
	if checking {
		m.check.Acquired(writeMode, "")
	}
}

//go:noinline
func (m *RWMutex) lockSlow(closed bool) {
	m.check.Waiting(writeMode, "")
	m.finishLock(context.Background(), closed)
}

// LockContext locks m for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWMutex) LockContext(ctx context.Context) error {
	if checking {
		return m.check.AcquireContext(ctx, writeMode, "", m.lockContext)
	}
	return m.lockContext(ctx)
}

func (m *RWMutex) lockContext(ctx context.Context) error {
	if ctx.Err() != nil || !m.finishLock(ctx, m.count.Word.TryLock()) {
		return ctx.Err()
	}
	m.raceLock()
	return nil
}

// TryLock locks m for writing if it is free, and reports whether it did. It can
// also fail because another goroutine is trying for m at the same moment.
func (m *RWMutex) TryLock() bool { return m.tryExclude(0) }

// TryUpgrade turns the caller's read lock into the write lock, with no writer in
// between, and reports whether it did. It never waits. It fails if anybody else
// holds m or is getting it, and the read lock is then still held.
//
// A waiting writer makes it fail for as long as the read lock is held, so do not
// retry: RUnlock, Lock, and look at the data again. It panics if m is free.
func (m *RWMutex) TryUpgrade() bool { return m.tryExclude(1) }

// tryExclude takes the write lock if the only read locks are the caller's own.
func (m *RWMutex) tryExclude(own int32) bool {
	race.Read(&m.reads)
	if m.count.Central() > own || !m.count.Word.TryLock() {
		return false
	}
	m.collect()
	if readers := m.count.Central(); readers != own {
		if m.count.Release(); readers == 0 {
			panic("lockkit: TryUpgrade of adaptive.RWMutex without a read lock")
		}
		return false
	}
	if own != 0 {
		m.count.Add(-own)
		m.check.Releasing(readMode)
	}
	m.raceLock()
	m.check.Tried(writeMode, "")
	return true
}

// Unlock releases the write lock. It panics if m is not locked for writing, but a
// writer that has yet to fall asleep behind readers passes for the holder.
func (m *RWMutex) Unlock() {
	if checking {
		m.check.Releasing(writeMode)
	}
	if race.Enabled {
		race.Read(&m.reads)
		race.ReleaseAlone(&m.count)
	}
	m.count.Word.Unlock(func(released bool) { m.unlockSlow(released) })
}

func (m *RWMutex) unlockSlow(released bool) {
	if released {
		m.count.Word.Released()
	} else if m.writeLocked() {
		m.release()
	} else {
		panic("lockkit: Unlock of unlocked adaptive.RWMutex")
	}
}

func (m *RWMutex) writeLocked() bool { return !m.count.Open() && !m.count.Draining() }

func (m *RWMutex) release() {
	if m.count.Word.Flags().Load()&park.Timed != 0 {
		endHold(&m.count.Word)
	}
	m.count.Release()
}

// Downgrade turns the write lock into a read lock, with no writer in between, and
// lets other readers in. It panics if m is not locked for writing.
func (m *RWMutex) Downgrade() {
	if !m.writeLocked() {
		panic("lockkit: Downgrade of adaptive.RWMutex without the write lock")
	}
	m.check.Releasing(writeMode)
	m.check.Tried(readMode, "")
	race.ReleaseAlone(&m.count)
	m.count.Add(1)
	m.release()
}

// AssertHeld panics unless m is locked for writing and, with the build tag lockkit_check,
// by the calling goroutine.
func (m *RWMutex) AssertHeld() {
	if !m.writeLocked() {
		panic("lockkit: AssertHeld of adaptive.RWMutex without the write lock")
	}
	if checking && !m.check.HeldByCaller(writeMode) {
		panic("lockkit: AssertHeld of adaptive.RWMutex that another goroutine locked")
	}
}

// AssertRHeld panics if m is free, and with the build tag lockkit_check also if only other
// goroutines took it. While m is striped it costs about as much as a write.
func (m *RWMutex) AssertRHeld() {
	if m.count.Open() && m.count.Central() <= 0 && !m.count.HasReaders() {
		panic("lockkit: AssertRHeld of unlocked adaptive.RWMutex")
	}
	if checking && !m.check.HeldByCaller(readMode) && !m.check.HeldByCaller(writeMode) {
		panic("lockkit: AssertRHeld of adaptive.RWMutex that another goroutine locked")
	}
}

func (m *RWMutex) raceRLock() {
	race.Read(&m.reads)
	race.Acquire(&m.count)
}

func (m *RWMutex) raceLock() {
	m.raceRLock()
	race.Acquire(&m.reads)
}
