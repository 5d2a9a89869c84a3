//go:build !lockkit_explore

package locktest_test

import (
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/locktest"
)

// A rejection is a use of a suite that must fail.
type rejection struct {
	name    string
	run     func(*testing.T)
	subtest string // the one to run, and that must fail
	want    string // in the output
}

func mutexOf[T any, L interface {
	*T
	locktest.Locker
}](opts ...locktest.Option) func(*testing.T) {
	return func(t *testing.T) { locktest.Mutex(t, func() L { return new(T) }, opts...) }
}

func rwMutexOf[T any, L interface {
	*T
	locktest.RWLocker
}](opts ...locktest.Option) func(*testing.T) {
	return func(t *testing.T) { locktest.RWMutex(t, func() L { return new(T) }, opts...) }
}

// hangs is for the locks that never finish. How far a check gets in this time
// depends on the machine, so their cases ask for no more than the verdict.
var hangs = locktest.Timeout(100 * time.Millisecond)

var starves = locktest.Timeout(10 * time.Second)

var brokenLocks = []rejection{
	{"no exclusion", mutexOf[admitsEverybody](), "OneProc", "was granted"},
	{"RLocker is exclusive", rwMutexOf[exclusiveRLocker](hangs), "ReadersShare", "hung"},
	{"1 no zero value", func(t *testing.T) {
		locktest.Mutex(t, func() *needsConstructor { return &needsConstructor{new(model)} })
	}, "ZeroValue", "nil pointer"},
	{"1 copy not flagged", mutexOf[bareWord](), "CopyIsFlagged", "would not flag a copy"},
	{"2 owner only", mutexOf[hasAnOwner](), "ReleaseByAnother", "not the owner"},
	{"2 few waiters", mutexOf[countsFewWaiters](), "ManyWaiters", "too many waiters"},
	{"2 few readers", rwMutexOf[countsFewReaders](), "ManyReaders", "with 65536 readers inside"},
	{"3 lost wake-up", mutexOf[losesWakeUps](hangs), "ReleaseByAnother", "hung"},
	{"3 needs two procs", mutexOf[needsTwoProcs](hangs), "OneProc", "hung"},
	{"3 sized once", mutexOf[sizedOnce](), "ChangingProcs", "index out of range"},
	{"4 spins", mutexOf[spins](hangs), "Sleeps", "hung"},
	{"5 done context", mutexOf[triesBeforeTheContext](), "DoneContext", "took a free lock"},
	{"5 wrong error", mutexOf[hasItsOwnError](), "GiveUp", `returned "gave up"`},
	{"5 cannot give up", mutexOf[cannotGiveUp](hangs), "GiveUp", "hung"},
	{"5 drops a grant", mutexOf[dropsALateGrant](hangs), "GiveUpDuringRelease", "--- FAIL"},
	{"5 leaves goroutines", mutexOf[waitsByProxy](hangs), "GiveUpLeavesNothing", "hung"},
	{"5 leaves memory", mutexOf[remembersQuitters](), "GiveUpLeavesNothing", "bytes behind"},
	{"5 strands readers", rwMutexOf[forgetsReaders](locktest.ReadersResumeAtOnce(), hangs), "WriterGivesUp", "hung"},
	{"5 starves LockContext", mutexOf[pollsWithAContext](locktest.StarvationFree(), starves), "NoStarvation", "LockContext starved"},
	{"6 TryLock waits", mutexOf[waitsInTryLock](hangs), "TryLock", "hung"},
	{"6 TryLock leaves a mark", rwMutexOf[keepsTheClaim](), "TryLock", "keeps readers out"},
	{"7 no panic", mutexOf[forgives](), "BadUnlock", "did not panic"},
	{"7 no panic for a reader", rwMutexOf[forgives](), "BadRUnlock", "did not panic"},
	{"7 wrong name", mutexOf[namesAnotherType](), "BadUnlock", "does not name namesAnotherType"},
	{"7 broken afterwards", mutexOf[breaksAsItPanics](), "BadUnlock", "TryLock failed after a bad Unlock"},
	{"9 keeps a channel", mutexOf[keepsAChannel](), "Bubbles", "from outside bubble"},
	{"10 allocates", mutexOf[allocates](), "UncontendedAllocs", "allocate 1 times"},
	{"10 allocates to wait", mutexOf[allocatesToWait](), "ContendedAllocs", "still allocate"},
	{"10 keeps a goroutine", mutexOf[keepsAGoroutine](hangs), "NoGoroutine", "hung"},
	{"out of order", mutexOf[swapsTheFirstTwo](locktest.FIFO()), "Order", "in the order"},
	{"barges", mutexOf[barges](locktest.FIFO()), "Order", "a newcomer overtook"},
	{"starves writers", rwMutexOf[prefersReaders](locktest.WritersNeverStarve(), starves), "NoStarvation", "Lock starved"},

	{"unknown subtest", mutexOf[model](locktest.Skip("Sleep")), "", `did you mean "Sleeps"`},
	{"no time", mutexOf[model](locktest.Timeout(0)), "", "not positive"},
	{"no builder", func(t *testing.T) { locktest.Mutex[*model](t, nil) }, "", "is nil"},
	{"no lock", func(t *testing.T) { locktest.Mutex(t, func() *model { return nil }) }, "", "returned nil"},
	{"parallel", func(t *testing.T) { t.Parallel(); mutexOf[model]()(t) }, "", "cannot run in a parallel test"},
}

var locksThatMisleadTheRaceDetector = []rejection{
	{"8 orders nothing", mutexOf[ordersNothing](), "Exclusion", "DATA RACE"},
	{"8 a failed try orders", mutexOf[model](), "RaceAfterFailedTry", "did not report"},
	{"8 readers are ordered", rwMutexOf[model](), "RaceBetweenReaders", "did not report"},
}

func TestSuitesRejectBrokenLocks(t *testing.T) {
	const variable = "LOCKTEST_BROKEN_LOCK"
	cases := brokenLocks
	if race.Enabled {
		cases = locksThatMisleadTheRaceDetector
	}
	if name := os.Getenv(variable); name != "" {
		for _, c := range cases {
			if c.name == name {
				c.run(t)
			}
		}
		return
	}
	if testing.Short() || runtime.GOARCH == "wasm" {
		t.Skip("runs the test binary again")
	}
	self := t.Name()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			child := exec.Command(os.Args[0], "-test.run=^"+self+"$/^"+c.subtest+"$")
			child.Env = append(os.Environ(), variable+"="+c.name, "GORACE=atexit_sleep_ms=0")
			if output, err := child.CombinedOutput(); err == nil || !strings.Contains(string(output), c.want) {
				t.Errorf("want a failure with %q, got error %v and:\n%.3000s", c.want, err, output)
			}
		})
	}
}

func TestOptionsExcuse(t *testing.T) {
	t.Run("BusyWaits", mutexOf[spins](locktest.BusyWaits(), locktest.PanicsAs("model"), hidesRaces()))
	t.Run("Allocates", mutexOf[allocates](locktest.Allocates(), locktest.Slow(), locktest.FatalUnlock(), hidesRaces()))
}
