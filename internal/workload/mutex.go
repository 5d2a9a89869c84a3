package workload

import (
	"fmt"
	"runtime"

	"github.com/lockkit/lockkit/internal/workload/trial"
)

const mutexOp = "one lock, section and unlock"

// Mutex returns the kind "mutex" for a machine with so many usable cores.
func Mutex(cores int) Kind {
	short := func(c Cell) bool { return c.Group == "grid" && c.in <= 20 && c.N >= 8 }
	return Kind{
		Name: "mutex", Title: "Mutex", Op: mutexOp,
		Groups: []Group{
			uncontended(),
			{Name: "quiet", Title: "Uncontended, as programs call it", Workloads: quiet()},
			{Name: "burst", Title: "Bursts", Workloads: []Workload{
				burst(16, 2, 20_000, 0), burst(50, 4, 2000, 2000), burst(200, 60, 5, 30), burst(100, 10, 100, 300), burst(100, 40, 20, 20),
			}},
			{Name: "grid", Title: "The grid", Workloads: []Workload{
				grid(1, 0), grid(20, 20, 8, 256), grid(50, 200), grid(500, 500, 8), grid(5000, 2000),
			}},
			{Name: "structures", Title: "Real structures", Workloads: []Workload{
				{Name: "map", Summary: "count random keys in a map of 4,096", Goroutines: []int{8}, out: 50, structure: newTally},
				{Name: "lru", Summary: "look up skewed keys in an LRU cache of 1,024", Goroutines: []int{8}, out: 100, structure: newCache},
				{Name: "queue", Summary: "add a job to a queue, take one, and do its 400 units", Goroutines: []int{8}, out: 400, structure: newQueue},
			}},
			{Name: "off-grid", Title: "Off the grid", Workloads: offGrid(cores)},
			{Name: "threads", Title: "Locked to their threads", Workloads: []Workload{threads(20, 20), threads(500, 500)}},
			{Name: "flood", Title: "A flood", Workloads: []Workload{flood()}},
		},
		Headlines: []Headline{
			{Title: "uncontended", Covers: func(c Cell) bool { return !c.Contended() }},
			{Title: "bursts", Covers: inGroup("burst")},
			{Title: "the grid", Covers: inGroup("grid")},
			{Title: "short sections", Covers: short},
			{Title: "real structures", Covers: inGroup("structures")},
			{Title: "off the grid", Covers: inGroup("off-grid")},
			{Title: "locked to threads", Covers: inGroup("threads")},
			{Title: "a flood", Covers: inGroup("flood")},
			{Title: "short sections", Covers: short, Topic: Bill},
			{Title: "the grid", Covers: inGroup("grid"), Topic: Bill},
			{Title: "all", Covers: AnyCell, Topic: Bill},
			{Title: "short sections in a crowd", Covers: func(c Cell) bool { return short(c) && c.N >= 64 }, Topic: LongestWait},
		},
	}
}

// SpecialCases returns the kind "special": mutexes with an API of their own.
func SpecialCases() Kind {
	return Kind{
		Name: "special", Title: "Special", Op: mutexOp,
		Groups: []Group{
			uncontended(),
			{Name: "grid", Title: "Contended", Workloads: []Workload{sections("grid", "", 20, 20, 2, 8), sections("grid", "", 500, 500, 2, 8)}},
		},
		Headlines: []Headline{
			{Title: "uncontended", Covers: inGroup("uncontended")},
			{Title: "contended", Covers: inGroup("grid")},
		},
	}
}

// lone returns w for one goroutine, whatever counts are asked for.
func lone(name, summary string, w Workload) Workload {
	w.Name, w.Summary, w.Goroutines, w.Fixed = name, summary, []int{1}, true
	return w
}

func uncontended() Group {
	return Group{Name: "uncontended", Title: "Uncontended", Workloads: []Workload{
		lone("uncontended", "work of 1 inside the lock, alone", Workload{in: 1}),
	}}
}

func quiet() []Workload {
	return []Workload{
		lone("", "", Workload{pattern: "quiet-IN", about: "work of IN inside the lock, alone", in: 10}).named(),
		lone("quiet-defer", "call a function that defers the unlock", Workload{in: 1, call: deferred}),
		lone("quiet-interface", "lock and unlock through a sync.Locker", Workload{in: 1, call: indirect}),
		lone("quiet-map", "count random keys in a map of 4,096, alone", Workload{structure: newTally}),
		lone("quiet-many-locks", "take one of 4,096 locks at random, alone", Workload{in: 1, locks: 4096, structure: newStripes}),
	}
}

func grid(in, out int, survey ...int) Workload {
	w := sections("grid", "", in, out, 2, 8, 256)
	w.Survey = survey
	return w
}

// sections returns a workload of in units on a shared word and out units alone.
func sections(family, detail string, in, out int, goroutines ...int) Workload {
	return Workload{
		pattern: family + "-IN-OUT", about: "work of IN inside the lock, OUT outside" + detail,
		Goroutines: goroutines, in: in, out: out,
	}.named()
}

// maxThreads is well under the 10,000 threads at which the runtime ends a process.
const maxThreads = 1000

func threads(in, out int) Workload {
	w := sections("threads", "; each goroutine is locked to its thread", in, out, 8)
	w.threads, w.most = true, maxThreads
	return w
}

func offGrid(cores int) []Workload {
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
	w.about += fmt.Sprintf("; GOMAXPROCS %d", procs)
	return w.named()
}
