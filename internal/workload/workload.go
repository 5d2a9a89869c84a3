// Package workload defines what "lockkit bench" measures: for each kind of lock,
// the workloads and the contenders that run them.
package workload

import (
	"fmt"
	"slices"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// Kinds returns every kind, sized for this machine.
func Kinds() []Kind { return []Kind{Mutex(), RW(), Barrier(), SpecialCases()} }

// A Kind is a family of locks that can be compared with each other.
type Kind struct {
	Name       string
	Title      string // the first part of its benchmarks' names
	Op         string // what one operation is
	Groups     []Group
	Contenders []Contender // the baseline first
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
	Goroutines    []int // the counts that it runs with by default
	Fixed         bool  // makes sense with no other count
	Survey        []int // the counts at which every flavor runs by default
	Procs         int   // GOMAXPROCS, or 0 to leave it

	in, out    int                 // units of work inside and outside the lock
	structure  func(Cell) store    // what the locks guard, if not one word
	locks      int                 // how many the structure has, if not one
	bystanders int                 // goroutines that never touch the lock
	other      func(*trial.Worker) // what they do
	writeEvery int                 // one operation in so many writes; 0 is never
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

// Cells returns the cells of k for the given goroutine counts, or with none for
// each workload's own.
func (k Kind) Cells(goroutines []int) (cells []Cell) {
	for _, g := range k.Groups {
		for _, w := range g.Workloads {
			counts := goroutines
			if len(counts) == 0 || w.Fixed {
				counts = w.Goroutines
			}
			for _, n := range counts {
				cells = append(cells, Cell{w, g.Name, n})
			}
		}
	}
	return cells
}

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

// flavors returns a contender for each flavor, but for those that known has.
func flavors(infos []adaptive.Info, known []Contender, setUp func(name string, c Cell) (*trial.Trial, error)) []Contender {
	for _, info := range infos {
		if !slices.ContainsFunc(known, func(c Contender) bool { return c.Name == info.Name }) {
			known = append(known, Contender{
				Name: info.Name, Title: "the flavor " + info.Name, Role: Flavor, FIFO: info.FIFO,
				New: func(c Cell) (*trial.Trial, error) { return setUp(info.Name, c) },
			})
		}
	}
	return known
}

// A Headline sums up some cells in one figure.
type Headline struct {
	Title   string
	Covers  func(Cell) bool
	Worst   bool // also name the cell that came out worst
	Longest bool // compare the longest waits of each cell, not the throughput
}

func inGroup(name string) func(Cell) bool {
	return func(c Cell) bool { return c.Group == name }
}
