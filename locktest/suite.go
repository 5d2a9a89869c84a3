package locktest

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/lockkit/lockkit/internal/race"
	"github.com/lockkit/lockkit/internal/spelling"
)

// Mutex checks, in subtests of t, that the locks made by build keep the promises
// in the package's documentation. build must return a new unlocked lock at each call.
func Mutex[L Locker](t *testing.T, build func() L, opts ...Option) {
	t.Helper()
	runLockSuite(t, build, mutexSubject, opts)
}

// RWMutex is [Mutex] for a reader-writer lock. It checks the promises for readers
// and writers alike.
func RWMutex[L RWLocker](t *testing.T, build func() L, opts ...Option) {
	t.Helper()
	runLockSuite(t, build, rwSubject, opts)
}

// A lockCheck is one subtest.
type lockCheck struct {
	name    string
	run     func(*probe)
	applies func(*lockSuite) bool // nil if it always does
}

// The checks that say most about a lock that is plainly broken come first.
var lockChecks = []lockCheck{
	{"Exclusion", checkExclusion, nil},
	{"ReadersShare", checkReadersShare, (*lockSuite).hasReaders},
	{"ZeroValue", checkZeroValue, nil},
	{"CopyIsFlagged", checkCopyIsFlagged, nil},
	{"Cond", checkCond, nil},
	{"ReleaseByAnother", checkReleaseByAnother, nil},
	{"OneProc", checkOneProc, nil},
	{"ManyProcs", checkManyProcs, nil},
	{"ChangingProcs", checkChangingProcs, nil},
	{"Sleeps", checkSleeps, nil},
	{"DoneContext", checkDoneContext, nil},
	{"GiveUp", checkGiveUp, nil},
	{"GiveUpDuringRelease", checkGiveUpDuringRelease, nil},
	{"GiveUpLeavesNothing", checkGiveUpLeavesNothing, nil},
	{"WriterGivesUp", checkWriterGivesUp, (*lockSuite).hasReaders},
	{"TryLock", checkTryLock, nil},
	{"BadUnlock", checkBadUnlock, nil},
	{"BadRUnlock", checkBadRUnlock, (*lockSuite).hasReaders},
	{"RaceAfterFailedTry", checkRaceAfterFailedTry, func(*lockSuite) bool { return race.Enabled }},
	{"RaceBetweenReaders", checkRaceBetweenReaders, func(s *lockSuite) bool { return race.Enabled && s.hasReaders() }},
	{"RaceAroundWaiting", checkRaceAroundWaiting, func(s *lockSuite) bool { return race.Enabled && s.waitsOrderNothing }},
	{"Bubbles", checkBubbles, nil},
	{"UncontendedAllocs", checkUncontendedAllocs, withoutRace},
	{"ContendedAllocs", checkContendedAllocs, withoutRace},
	{"NoGoroutine", checkNoGoroutine, nil},
	{"Order", checkOrder, func(s *lockSuite) bool { return s.fifo }},
	{"NoStarvation", checkNoStarvation, (*lockSuite).protectsAnybody},
	{"TakesTurns", checkTakesTurns, func(s *lockSuite) bool { return s.takesTurns && s.hasReaders() }},
	{"Dump", checkDump, func(s *lockSuite) bool { return s.observable }},
	{"WaitMetric", checkWaitMetric, func(s *lockSuite) bool { return s.observable }},
	{"MutexProfile", checkMutexProfile, func(s *lockSuite) bool { return s.observable }},
	{"BlamesHolder", checkBlamesHolder, (*lockSuite).isDropIn},
	{"PlainData", checkPlainData, (*lockSuite).isDropIn},
	{"KeepsLittle", checkKeepsLittle, (*lockSuite).isDropIn},
	{"ManyReaders", checkManyReaders, (*lockSuite).hasReaders},
	{"ManyWaiters", checkManyWaiters, nil},
}

// Under the race detector, sync.Pool drops items on purpose.
func withoutRace(*lockSuite) bool { return !race.Enabled }

// A lockSuite is one call of [Mutex], [RWMutex] or, without a lock, [Barrier].
type lockSuite struct {
	profile
	build    func() Locker
	wrap     func(Locker) subject
	lockType reflect.Type
	readers  bool
	elders   map[goroutineID]goroutine // those that were there before the first lock
}

func (s *lockSuite) hasReaders() bool { return s.readers }

func (s *lockSuite) isDropIn() bool { return s.dropIn }

func runLockSuite[L Locker](t *testing.T, build func() L, wrap func(Locker) subject, opts []Option) {
	t.Helper()
	if build == nil {
		t.Fatal("locktest: the function that builds the lock is nil")
	}
	s := &lockSuite{profile: newProfile(t, lockChecks, opts), build: func() Locker { return build() }, wrap: wrap, elders: goroutines()}
	sample := s.build()
	if v := reflect.ValueOf(sample); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		t.Fatal("locktest: the function that builds the lock returned nil")
	}
	s.lockType, s.readers = reflect.TypeOf(sample), wrap(sample).read.shared
	s.run(t, lockChecks)
}

func (s *lockSuite) run(t *testing.T, checks []lockCheck) {
	for _, check := range checks {
		if check.applies != nil && !check.applies(s) {
			continue
		}
		passed := t.Run(check.name, func(t *testing.T) {
			if slices.Contains(s.skipped, check.name) {
				t.Skip("excused by an option")
			}
			runProbe(t, s, check.run)
		})
		if !passed {
			return
		}
	}
}

func newProfile(t *testing.T, checks []lockCheck, opts []Option) profile {
	t.Helper()
	if isParallel(t) {
		t.Fatal("locktest: the suite measures the whole process, so it cannot run in a parallel test")
	}
	p := profile{timeout: time.Minute}
	for _, opt := range opts {
		opt(&p)
	}
	if p.timeout <= 0 {
		t.Fatalf("locktest: Timeout(%v) is not positive", p.timeout)
	}
	var names []string
	for _, check := range checks {
		names = append(names, check.name)
	}
	for _, name := range p.skipped {
		// An option such as Allocates names a lock's subtests, also for a barrier.
		if !slices.Contains(names, name) && !slices.ContainsFunc(lockChecks, func(c lockCheck) bool { return c.name == name }) {
			t.Fatalf("locktest: Skip of unknown subtest %s;%s the subtests are %q", spelling.Quote(name), spelling.Suggest(name, names), names)
		}
	}
	return p
}

// isParallel relies on Setenv, which panics in a parallel test.
func isParallel(t *testing.T) (parallel bool) {
	defer func() { parallel = recover() != nil }()
	t.Setenv("LOCKTEST_SUITE", t.Name())
	return false
}
