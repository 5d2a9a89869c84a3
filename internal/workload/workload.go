// Package workload defines what "lockkit bench" and locktest's benchmarks measure:
// for each kind of lock, the workloads, and how to put any lock through them.
package workload

import (
	"fmt"
	"slices"
	"time"

	"github.com/lockkit/lockkit/internal/workload/trial"
)

// A Kind is a family of locks that can be compared with each other.
type Kind struct {
	Name       string
	Title      string // the first part of its benchmarks' names
	Op         string // what one operation is
	Groups     []Group
	Contenders []Contender // the baseline first; for the caller to fill in
	Headlines  []Headline
}

// A Group is a set of workloads that share a table.
type Group struct {
	Name, Title string
	Workloads   []Workload
}

// A Workload is what each goroutine does, over and over.
type Workload struct {
	Name, Summary string
	Goroutines    []int // the counts that it runs with by default; if none, it runs only by name
	Fixed         bool  // makes sense with no other count
	Survey        []int // the counts at which every flavor runs by default
	Procs         int   // GOMAXPROCS, or 0 to leave it

	pattern, about string // Name and Summary with placeholders; see shape.go
	most           int    // goroutines, if it has a limit of its own

	in, out    int                 // units of work inside and outside the lock
	structure  func(Cell) store    // what the locks guard, if not one word
	locks      int                 // how many the structure has, if not one
	bystanders int                 // goroutines that never touch the lock
	other      func(*trial.Worker) // what they do
	writes     int                 // how many operations in a million write
	timesReads bool                // one more goroutine reads now and then, and times its waits
	call       call                // how the lock is called
	threads    bool                // each goroutine is locked to its thread
	takes      int                 // if not 0, a goroutine is a request that ends after so many operations
	period     time.Duration       // between bursts of requests; 0 is a flood
}

// A Cell is a workload with a number of goroutines.
type Cell struct {
	Workload
	Group string
	N     int
}

func (c Cell) String() string { return fmt.Sprintf("%s × %d", c.Name, c.N) }

// Surveyed reports whether every flavor runs on c by default.
func (c Cell) Surveyed() bool { return slices.Contains(c.Survey, c.N) }

// Contended reports whether anybody can have to wait in c.
func (c Cell) Contended() bool { return c.N > 1 || c.takes > 0 || c.timesReads }

// Bursty reports whether the lock has pauses between bursts of requests.
func (w Workload) Bursty() bool { return w.period > 0 }

// Flood reports whether goroutines start faster than they can finish.
func (w Workload) Flood() bool { return w.takes > 0 && !w.Bursty() }

// TimesReads reports whether w measures a reader's wait among writers.
func (w Workload) TimesReads() bool { return w.timesReads }

// BenchmarkName names a measurement, below the kind's title, with the keys that
// benchstat can select by.
func BenchmarkName(c Cell, lock Contender) string {
	return fmt.Sprintf("workload=%s/goroutines=%d/lock=%s", c.Name, c.N, lock.Name)
}

// A Role is the part that a contender plays in a comparison.
type Role int

// The roles.
const (
	Baseline Role = iota // what users have now; every ratio is to it
	Auto                 // the adaptive replacement
	Flavor               // a replacement by name; by default it runs only the surveyed cells
	Special              // ours, but with an API of its own
	Peer                 // there for comparison only
	FIFOPeer             // the peer that FIFO flavors are also compared with
)

// A Contender is a lock, or something that can take a lock's place.
type Contender struct {
	Name    string // as in -locks
	Title   string // as in a sentence
	Role    Role
	FIFO    bool
	Untimed bool // has no call whose wait could be timed

	// Fits reports whether it can run a cell. If nil, it runs all.
	Fits func(Cell) bool
	// New sets up one round, with new locks.
	New func(Cell) (*trial.Trial, error)
}

// Runs reports whether lock can run c.
func (lock Contender) Runs(c Cell) bool { return lock.Fits == nil || lock.Fits(c) }

// A Headline sums up some cells: their mean, and their worst.
type Headline struct {
	Title  string
	Covers func(Cell) bool
	Topic  Topic
}

// A Topic is what a headline compares.
type Topic int

// The topics.
const (
	Speed       Topic = iota // throughput, p99 and CPU time
	Bill                     // what a CPU second buys
	LongestWait              // of a round
	ReadWait                 // the median, among writers
)

// AnyCell covers every cell.
func AnyCell(Cell) bool { return true }

func inGroup(name string) func(Cell) bool {
	return func(c Cell) bool { return c.Group == name }
}
