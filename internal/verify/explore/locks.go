//go:build lockkit_explore

package explore

import (
	"context"
	"sync"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/atomics"
)

// Locker is what every lockkit mutex offers.
type Locker interface {
	sync.Locker
	TryLock() bool
	LockContext(ctx context.Context) error
}

// RWLocker is what every reader-writer lock offers.
type RWLocker interface {
	Locker
	RLock()
	RUnlock()
	TryRLock() bool
	RLockContext(ctx context.Context) error
}

// Traits say what to expect of a lock and how to run it.
type Traits struct {
	FIFO        bool          // nobody gets the lock before one who was waiting when they asked
	Tick        time.Duration // as in Config
	Cores       int           // as in Config
	Preemptions int           // if not 0, replaces each case's bound
}

// Mutex puts a lock through the standard cases. build runs in each execution.
func Mutex[L Locker](t *testing.T, build func() L, traits Traits) {
	for _, c := range mutexCases {
		t.Run(c.Name, func(t *testing.T) { Play(t, build, traits, c) })
	}
}

// RWMutex is [Mutex] for a reader-writer lock.
func RWMutex[L RWLocker](t *testing.T, build func() L, traits Traits) {
	for _, c := range rwCases {
		t.Run(c.Name, func(t *testing.T) { Play(t, build, traits, c) })
	}
	t.Run("readers-share", func(t *testing.T) {
		Check(t, traits.apply(Config{Preemptions: 2}), func() {
			l := build()
			var inside atomics.Int32
			Each(2, func(int) {
				l.RLock()
				inside.Add(1)
				Await(func() bool { return inside.Load() == 2 })
				l.RUnlock()
			})
		})
	})
}

// A Case is a script for each goroutine, a letter for each thing that it does:
//
//	L T C  a section entered by Lock, TryLock or LockContext
//	l t c  the same as a reader
//	U u    release the lock, which was taken before the goroutines began
//	x      cancel the context
//
// A lock that is Held and that no script releases is released at the end.
type Case struct {
	Name    string
	Held    byte // 'L' or 'l': how the lock is taken beforehand, if at all
	Scripts []string
	Config
}

var mutexCases = []Case{
	{"lock", 0, []string{"LL", "LL", "LL"}, Config{Preemptions: 2}},
	{"try", 0, []string{"LT", "TL", "L"}, Config{Preemptions: 2}},
	{"cancel", 'L', []string{"xU", "C", "L"}, Config{Preemptions: 2}},
	{"cancel-then-try", 'L', []string{"xU", "CT", "L"}, Config{Preemptions: 2}},
	{"cancel-two", 'L', []string{"UxT", "C", "C"}, Config{Preemptions: 2}},
	{"cancel-while-held", 'L', []string{"x", "C", "C"}, Config{Preemptions: 2}},
	{"one-core", 0, []string{"LL", "L", "L"}, Config{Preemptions: 2, Cores: 1}},
	{"crowd", 'L', []string{"ULxL", "CLT", "LCL", "CTL", "LLC", "CL"}, Config{Random: 1000}},
}

var rwCases = []Case{
	{"two-readers", 0, []string{"ll", "lL", "Ll"}, Config{Preemptions: 2}},
	{"two-writers", 0, []string{"L", "L", "ll"}, Config{Preemptions: 2}},
	{"try", 0, []string{"Lt", "Tl", "t"}, Config{Preemptions: 2}},
	{"writer-gives-up", 'l', []string{"xu", "C", "l"}, Config{Preemptions: 2}},
	{"reader-gives-up", 'L', []string{"xU", "c", "L"}, Config{Preemptions: 2}},
	{"both-give-up", 'L', []string{"Ux", "c", "C"}, Config{Preemptions: 2}},
	{"cancel-while-held", 'L', []string{"x", "c", "C"}, Config{Preemptions: 2}},
	{"one-core", 0, []string{"lL", "L", "l"}, Config{Preemptions: 2, Cores: 1}},
	{"crowd", 'l', []string{"uLxl", "ClT", "lcL", "ctl", "LlC", "lCl"}, Config{Random: 1000}},
}

func (traits Traits) apply(cfg Config) Config {
	if cfg.Tick == 0 {
		cfg.Tick = traits.Tick
	}
	if cfg.Cores == 0 {
		cfg.Cores = traits.Cores
	}
	if cfg.Preemptions > 0 && traits.Preemptions > 0 {
		cfg.Preemptions = traits.Preemptions
	}
	return cfg
}

// Play checks one case, and that the lock is free and works afterwards.
func Play[L Locker](t testing.TB, build func() L, traits Traits, c Case) {
	t.Helper()
	Check(t, traits.apply(c.Config), func() {
		r := newReferee(build(), traits.FIFO)
		r.begin(c.Held)
		Each(len(c.Scripts), func(i int) {
			for _, action := range []byte(c.Scripts[i]) {
				r.do(i, action)
			}
		})
		r.end()
	})
}
