//go:build !lockkit_explore

package locktest_test

import (
	"context"
	"sync"
	"time"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/locktest"
	"github.com/lockkit/lockkit/queuelock"
)

// These locks keep the promises, and make a further claim that they do not keep.
func init() {
	brokenLocks = append(brokenLocks,
		rejection{"dump says select", mutexOf[waitsOnAChannel](locktest.Observable()), "Dump", `shows as "select"`},
		rejection{"metric stands still", mutexOf[waitsOnAChannel](locktest.Observable()), "WaitMetric", "does not show"},
		rejection{"metric moves by chance", mutexOf[meetsAStrayWait](locktest.Observable()), "WaitMetric", "does not show"},
		rejection{"profile stays empty", mutexOf[waitsOnAChannel](locktest.Observable()), "MutexProfile", "does not show"},
		rejection{"blames the waker", mutexOf[queuelock.MCS](locktest.DropIn()), "BlamesHolder", "the quick ones behind it"},
		rejection{"holds a pointer", mutexOf[model](locktest.DropIn()), "PlainData", "holds a pointer: true"},
		rejection{"keeps memory", mutexOf[growsWhenContended](locktest.DropIn()), "KeepsLittle", "bytes elsewhere"},
		rejection{"splits readers", rwMutexOf[model](locktest.TakesTurns(), hangs), "TakesTurns", "--- FAIL"},
	)
	locksThatMisleadTheRaceDetector = append(locksThatMisleadTheRaceDetector,
		rejection{"waiting orders", mutexOf[model](locktest.WaitsOrderNothing()), "RaceAroundWaiting", "did not report"})
}

type waitsOnAChannel struct{ adaptive.Mutex }

func (l *waitsOnAChannel) Lock() {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_ = l.LockContext(ctx)
}

// During its first release, the process waits for some other mutex.
type meetsAStrayWait struct {
	waitsOnAChannel
	once sync.Once
}

func (l *meetsAStrayWait) Unlock() {
	l.once.Do(func() {
		var other sync.Mutex
		other.Lock()
		for range 32 { // the runtime times one wait in eight
			time.AfterFunc(time.Millisecond, other.Unlock)
			other.Lock()
		}
	})
	l.Mutex.Unlock()
}

type growsWhenContended struct {
	adaptive.Mutex
	state *[256]byte
}

func (l *growsWhenContended) Lock() {
	if !l.TryLock() {
		l.Mutex.Lock()
		l.state = new([256]byte)
	}
}
