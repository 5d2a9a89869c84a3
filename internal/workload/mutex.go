package workload

import (
	"fmt"
	"runtime"
	"sync"

	"github.com/lockkit/lockkit/adaptive"
	"github.com/lockkit/lockkit/internal/workload/trial"
)

// Mutex returns the kind "mutex".
func Mutex() Kind {
	short := func(c Cell) bool { return c.Group == "grid" && c.in <= 20 }
	return Kind{
		Name: "mutex", Title: "Mutex", Op: "one lock, section and unlock",
		Groups: []Group{
			{"uncontended", "Uncontended", []Workload{uncontended()}},
			{"grid", "The grid", []Workload{
				grid(1, 0), grid(20, 20, 8, 256), grid(50, 200), grid(500, 500, 8), grid(5000, 2000),
			}},
			{"structures", "Real structures", []Workload{
				{Name: "map", Summary: "count random keys in a map of 4,096", Goroutines: []int{8}, out: 50, structure: newTally},
				{Name: "lru", Summary: "look up skewed keys in an LRU cache of 1,024", Goroutines: []int{8}, out: 100, structure: newCache},
				{Name: "queue", Summary: "add a job to a queue, take one, and do its 400 units", Goroutines: []int{8}, out: 400, structure: newQueue},
			}},
			{"off-grid", "Off the grid", offGrid()},
		},
		Contenders: append(flavors(adaptive.Flavors(), []Contender{syncMutex(), adaptiveMutex()}, flavorTrial), channel()),
		Headlines: []Headline{
			{Title: "uncontended", Covers: inGroup("uncontended")},
			{Title: "the grid", Covers: inGroup("grid"), Worst: true},
			{Title: "short sections, 8 or more goroutines", Covers: func(c Cell) bool { return short(c) && c.N >= 8 }},
			{Title: "real structures", Covers: inGroup("structures")},
			{Title: "off the grid", Covers: inGroup("off-grid"), Worst: true},
			{Title: "Longest wait in a crowd", Covers: func(c Cell) bool { return short(c) && c.N >= 64 }, Longest: true},
		},
	}
}

func uncontended() Workload {
	return Workload{Name: "uncontended", Summary: "work of 1 inside the lock, alone", Goroutines: []int{1}, Fixed: true, in: 1}
}

func grid(in, out int, survey ...int) Workload {
	w := sections("grid", "", in, out, 2, 8, 256)
	w.Survey = survey
	return w
}

// sections returns a workload of in units on a shared word and out units alone.
func sections(family, detail string, in, out int, goroutines ...int) Workload {
	return Workload{
		Name:       fmt.Sprintf("%s-%d-%d", family, in, out),
		Summary:    fmt.Sprintf("work of %d inside the lock, %d outside%s", in, out, detail),
		Goroutines: goroutines, in: in, out: out,
	}
}

func offGrid() []Workload {
	cores := adaptive.Detect().Cores
	striped := func(name string, locks, goroutines int) Workload {
		w := sections(name, fmt.Sprintf("; one of %d locks, at random", locks), 20, 20, goroutines)
		w.locks, w.structure = locks, newStripes
		return w
	}
	beside := func(name, detail string, bystanders int, other func(*trial.Worker)) Workload {
		w := sections(name, detail, 50, 200, 8)
		w.bystanders, w.other = bystanders, other
		return w
	}
	yielding := sections("yield", "; the holder yields its processor", 20, 20, 8)
	yielding.structure = newYielder
	return []Workload{
		sections("long", "", 40_000, 0, 8),
		sections("long", "", 40_000, 40_000, 8),
		striped("few-locks", 4, 8),
		striped("many-locks", 64, 64),
		yielding,
		beside("busy", "; beside other work on every core, which yields", cores, politeHog),
		beside("hogs", "; beside work on half the cores that never yields", (cores+1)/2, hog),
		withProcs(1, sections("one-proc", "", 20, 20, 8)),
		withProcs(1, sections("one-proc", "", 500, 500, 8)),
		withProcs(overProcs(), sections("over-procs", "", 20, 20, 64)),
		withProcs(overProcs(), sections("over-procs", "", 500, 500, 64)),
	}
}

// overProcs is a GOMAXPROCS well above the CPU count.
func overProcs() int { return 4 * runtime.NumCPU() }

func withProcs(procs int, w Workload) Workload {
	w.Procs = procs
	w.Summary += fmt.Sprintf("; GOMAXPROCS %d", procs)
	return w
}

func syncMutex() Contender {
	return Contender{Name: "sync", Title: "sync.Mutex", Role: Baseline, New: func(c Cell) (*trial.Trial, error) {
		return mutexTrial(c, newLocks[sync.Mutex](c), countSync, visitSync), nil
	}}
}

func adaptiveMutex() Contender {
	return Contender{Name: "auto", Title: "adaptive.Mutex", Role: Auto, New: func(c Cell) (*trial.Trial, error) {
		return mutexTrial(c, newLocks[adaptive.Mutex](c), countAdaptive, visitAdaptive), nil
	}}
}

func flavorTrial(name string, c Cell) (*trial.Trial, error) {
	return lockerTrial(c, func() (sync.Locker, error) { return adaptive.New(name) })
}

// A chanLock is a channel in a lock's place. It serves in arrival order.
type chanLock chan struct{}

func (c chanLock) Lock()   { c <- struct{}{} }
func (c chanLock) Unlock() { <-c }

func channel() Contender {
	return Contender{Name: "channel", Title: "a channel", Role: FIFOPeer, New: func(c Cell) (*trial.Trial, error) {
		return lockerTrial(c, func() (sync.Locker, error) { return make(chanLock, 1), nil })
	}}
}
