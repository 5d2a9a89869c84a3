package adaptive

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/readers"
	"github.com/lockkit/lockkit/internal/rt"
)

// An RWMutex replaces a [sync.RWMutex]. The zero value is unlocked. It must not be
// copied after first use, and any goroutine may release it. Each Unlock
// synchronizes before the next acquisition of either kind, and each RUnlock before
// the next write lock. At most 2³¹-1 read locks can be held at once.
//
// While quiet it counts its readers in one word. When they contend it gives each
// processor a counter of its own, so that reading scales, and it goes back when
// writes are too frequent for that to pay.
//
// As with sync.RWMutex, a waiting writer holds back new readers, so a goroutine
// must not ask for a second read lock while it holds one. Neither side starves:
// blocked readers and writers wait in one line, with the bound on overtaking that
// a [Mutex] has. So the next writer may come between two readers that one writer
// blocked, where sync.RWMutex admits both first. Readers behind a writer that gives
// up enter at once.
//
// Unlike sync.RWMutex it has contexts, TryUpgrade, Downgrade and Stats, and answers
// the release of a free lock with a panic that can be recovered and leaves the lock
// intact. It takes 32 bytes. Under contention it allocates about a kilobyte, and a
// cache line or so for each processor, once.
type RWMutex struct {
	line    Mutex // held by the writer, and for a moment by each reader that had to wait
	readers readers.Count[rwTuner]
}

const (
	rwUnlockMisuse  = "lockkit: Unlock of unlocked adaptive.RWMutex"
	rwRUnlockMisuse = "lockkit: RUnlock of unlocked adaptive.RWMutex"
	rwEarlierMisuse = rwRUnlockMisuse + ", noticed by a later writer"
)

// RLock locks m for reading, waiting while a writer holds it or waits for it.
func (m *RWMutex) RLock() {
	if race.Enabled {
		m.rlockSlow(m.readers.Enter())
		return
	}
	m.readers.EnterAlone(func(gate uint32) {
		if event := m.readers.FinishEnter(gate); event != readers.None {
			m.rlockSlow(event)
		}
	})
}

//go:noinline
func (m *RWMutex) rlockSlow(event readers.Event) { m.finishRLock(context.Background(), event) }

// RLockContext locks m for reading, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWMutex) RLockContext(ctx context.Context) error {
	if ctx.Err() == nil && m.finishRLock(ctx, m.readers.Enter()) {
		return nil
	}
	return ctx.Err()
}

// TryRLock locks m for reading unless a writer holds it or waits for it, and
// reports whether it did. A TryLock or TryUpgrade at the same moment counts as such
// a writer, even if it fails. Other readers never make it fail.
func (m *RWMutex) TryRLock() bool {
	event := m.readers.Enter()
	m.tuneAfterRead(event)
	return event != readers.Blocked
}

func (m *RWMutex) finishRLock(ctx context.Context, event readers.Event) bool {
	if event != readers.Blocked {
		m.tuneAfterRead(event)
		return true
	}
	if !m.outwaitWriter() {
		if m.line.LockContext(ctx) != nil {
			return false
		}
		m.enterAndPassOn()
	}
	m.noteReaderResumed()
	return true
}

// enterAndPassOn trades the line for a read lock. The gate is open, since only the
// holder of the line closes it.
func (m *RWMutex) enterAndPassOn() {
	m.readers.Enter()
	m.line.Unlock()
}

// RUnlock releases one read lock. It panics if there is none, unless m is striped
// (see [RWStats]): then the next writer that finds the count negative panics
// instead, without the lock, and leaves m in working order.
func (m *RWMutex) RUnlock() {
	if race.Enabled {
		m.readers.Leave(rwRUnlockMisuse)
		return
	}
	m.readers.LeaveAlone(func(gate uint32) { m.readers.FinishLeave(gate, rwRUnlockMisuse) })
}

// RLocker returns a Locker whose Lock and Unlock are m's RLock and RUnlock.
func (m *RWMutex) RLocker() sync.Locker { return readers.Locker(m) }

// Lock locks m for writing, waiting until nobody else holds it.
func (m *RWMutex) Lock() {
	m.line.Lock()
	if !m.readers.Close() {
		m.drain(context.Background())
	}
}

// LockContext locks m for writing, or returns ctx.Err() without the lock once ctx
// is done.
func (m *RWMutex) LockContext(ctx context.Context) error {
	if m.line.LockContext(ctx) == nil && (m.readers.Close() || m.drain(ctx)) {
		return nil
	}
	return ctx.Err()
}

// TryLock locks m for writing if it is free, and reports whether it did. It can
// also fail because another goroutine is trying for m at the same moment.
func (m *RWMutex) TryLock() bool {
	return m.readers.Census().Readers <= 0 && m.line.TryLock() && (m.readers.Close() || m.claim(m.readers.Census(), untimed))
}

func (m *RWMutex) drain(ctx context.Context) bool {
	began := untimed
	if m.readers.Striped() {
		began = rt.Now()
	}
	return m.claim(m.readers.Drain(ctx, m.noteWriterAsleep), began)
}

const untimed = time.Duration(math.MaxInt64)

func (m *RWMutex) claim(census readers.Census, began time.Duration) bool {
	if !m.readers.Claim(census, &m.line, rwEarlierMisuse) {
		return false
	}
	m.tuneAfterWrite(census, began)
	return true
}

// Unlock releases the write lock. It panics if m is not locked for writing.
func (m *RWMutex) Unlock() {
	m.readers.Open(rwUnlockMisuse)
	m.line.Unlock()
}

// TryUpgrade turns the caller's read lock into the write lock, with no writer in
// between, and reports whether it did. It never waits. It fails if anybody else
// holds m or is getting it, and the read lock is then still held.
//
// A waiting writer makes it fail for as long as the read lock is held, so do not
// retry: RUnlock, Lock, and look at the data again. It panics if m is free.
func (m *RWMutex) TryUpgrade() bool {
	if m.readers.Census().Readers > 1 || !m.line.TryLock() {
		return false
	}
	m.readers.Close()
	census := m.readers.Census()
	if census.Readers == 0 {
		m.Unlock()
		panic("lockkit: TryUpgrade of adaptive.RWMutex without a read lock")
	}
	if census.Readers == 1 {
		census = m.readers.LeaveCensus(census, rwRUnlockMisuse)
	}
	return m.claim(census, untimed)
}

// Downgrade turns the write lock into a read lock, with no writer in between, and
// lets other readers in. It panics if m is not locked for writing.
func (m *RWMutex) Downgrade() {
	m.readers.Open("lockkit: Downgrade of adaptive.RWMutex without the write lock")
	m.enterAndPassOn()
}
