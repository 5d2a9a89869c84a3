// Package locktest checks that a lock keeps the promises of lockkit's own. Every
// flavor runs these suites, and a lock of yours can too:
//
//	func TestMyLock(t *testing.T) {
//		locktest.Mutex(t, func() *MyLock { return new(MyLock) }, locktest.FIFO())
//	}
//
// [Mutex] and [RWMutex] check the promises below. [Barrier] does the like for barriers.
// [BenchmarkMutex], [BenchmarkRWMutex] and [BenchmarkBarrier] measure a lock beside sync.
//
// # The promises
//
// Each is followed by the subtests that check it.
//
//  1. The zero value is an unlocked lock, go vet flags a copy, and it works with
//     sync.NewCond: ZeroValue, CopyIsFlagged, Cond.
//  2. Any goroutine may release it, and any number may wait or read:
//     ReleaseByAnother, ManyWaiters, ManyReaders.
//  3. It makes progress whatever GOMAXPROCS is or becomes: OneProc, ManyProcs,
//     ChangingProcs. To cover asyncpreemptoff=1 and wasm, run the suite there.
//  4. A long wait sleeps, and 64 waiters use under a tenth of a core: Sleeps.
//  5. LockContext returns ctx.Err() without the lock, and a waiter that gives up
//     strands nobody and leaves nothing behind: DoneContext, GiveUp,
//     GiveUpDuringRelease, GiveUpLeavesNothing, WriterGivesUp.
//  6. TryLock never waits, and a failed one changes nothing: TryLock.
//  7. Releasing a lock that is not held panics with the name of the type, and the
//     lock still works: BadUnlock, BadRUnlock.
//  8. Under -race, correct use is silent, and the lock hides no race that package
//     sync would show: Exclusion, RaceAfterFailedTry, RaceBetweenReaders.
//  9. It works inside and outside testing/synctest bubbles: Bubbles.
//  10. It does not allocate in steady state, and keeps no goroutine:
//     UncontendedAllocs, ContendedAllocs, NoGoroutine.
//
// Exclusion and ReadersShare check that it is a lock at all. The other subtests run
// only for a lock that makes their claim with an [Option]:
//
//   - [FIFO] and [StarvationFree]: Order, NoStarvation.
//   - [WaitsOrderNothing]: RaceAroundWaiting.
//   - [Observable]: Dump, WaitMetric, MutexProfile.
//   - [TakesTurns]: TakesTurns.
//   - [DropIn]: PlainData, KeepsLittle, BlamesHolder.
//
// # Running the suites
//
// A suite changes GOMAXPROCS and measures the whole process, so it refuses to run
// in a parallel test. It stops at the first failure, since a broken lock leaves
// goroutines behind. ManyWaiters starts 100,000 goroutines, which take some 400 MB;
// with -short or -race it starts 1,000.
//
// Under -race, the subtests that need a race to be reported run the test binary
// again, with -test.run set to their own name.
package locktest
