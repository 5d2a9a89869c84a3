//go:build lockkit_explore

package sim

import (
	"fmt"
	"runtime/debug"
	"time"
)

// Config describes one execution. It has either a Chooser or a Topology.
type Config struct {
	Chooser  Chooser
	Topology *Topology
	Cores    int
	Tick     time.Duration // how far the clock moves each time that it is read
	Freeze   bool          // one goroutine may be stopped for good
	MaxSteps int
	Trace    bool
}

// Result is how an execution ended.
type Result struct {
	Failure string // empty if all was well
	Trace   []string
	Cost    Cost
}

type machine struct {
	Config
	Result
	threads       []*thread
	current, next *thread
	steps         int
	mode          mode
	over          bool
	hasFrozen     bool
	missedAStore  bool
	timers        []func()
	countedFrom   time.Duration
	options       []*thread  // scratch for pick
	scheduler     *scheduler // under Schedule only

	words map[address]*word
	lines map[uintptr]*line
	procs []proc
	names map[address]int // for traces
}

// A mode says what an access to shared memory amounts to.
type mode uint8

const (
	stepping  mode = iota // a step of its own
	merged                // part of the step under way
	observing             // likewise, and no fence
	peeking               // the scheduler's look at a condition, which leaves no mark
)

type thread struct {
	*coroutine
	id int

	// history is a hash of all that the thread has seen. Two executions whose
	// threads have the same histories are in the same state.
	history uint64
	clock   time.Duration
	steps   int
	lastRun int

	started, done, frozen bool
	until                 func() bool // set while it is blocked
	dozing                bool        // it polls, and nothing that it polls may have changed
	polled                []sighting
	yields                int
	onWait                func()
	where                 string // for traces: where it last blocked or dozed

	buffer []bufferedStore
	proc   int
	pinned int

	// Under Schedule only.
	fraction float64 // of a nanosecond, beyond clock
	overlap  float64 // how much of its next work is hidden behind what it did last
	stack    *line   // stands for all that moves with a goroutine
	ticket   bool    // a semaphore was handed to it
}

// epoch is when executions begin. Locks take a time of zero for none.
const epoch = time.Second

var (
	active     *machine
	executions uint64
)

// Run executes body as the first goroutine of a new machine.
func Run(cfg Config, body func()) Result {
	m := boot(cfg)
	defer m.shutDown()
	m.next = m.spawn(body)
	m.next.started = true
	for m.next != nil && !m.over {
		t := m.next
		m.current = t
		if t.resume(); t.done && !m.over {
			if t.id == 0 {
				break
			}
			m.next = m.pick()
		}
	}
	return m.Result
}

func boot(cfg Config) *machine {
	if active != nil {
		panic("sim: one execution at a time")
	}
	restoreMemory()
	active = &machine{Config: cfg, words: freshWords()}
	executions++
	return active
}

// unwinding is the panic that ends a goroutine whose execution is over.
type unwinding struct{}

func (m *machine) shutDown() {
	m.over = true
	for _, t := range m.threads {
		if m.current = t; !t.done {
			t.resume()
		}
	}
	active = nil
}

func (m *machine) spawn(f func()) *thread {
	t := &thread{id: len(m.threads), clock: epoch}
	t.history = mix(1, uint64(t.id))
	if parent := m.current; parent != nil {
		t.history, t.clock = mix(t.history, parent.history), parent.clock
	}
	t.coroutine = start(func() {
		defer func() {
			t.done = true
			if r := recover(); r != nil && !m.over {
				m.fail(fmt.Sprintf("g%d panicked: %v\n%s", t.id, r, debug.Stack()))
			}
		}()
		f()
	})
	t.polled = t.scratch[:0]
	m.threads = append(m.threads, t)
	return t
}

// Parallel runs each function as a goroutine, and waits until each has returned
// or been frozen.
func Parallel(fs ...func()) {
	m, parent := active, active.current
	m.drain(parent)
	children := make([]*thread, len(fs))
	for i, f := range fs {
		child := m.spawn(f)
		child.proc = i % m.Cores
		children[i], m.current = child, child
		child.resume() // up to its first step
		m.current = parent
	}
	m.block(func() bool {
		for _, child := range children {
			if !child.done && !child.frozen {
				return false
			}
		}
		return true
	})
	for _, child := range children {
		m.drain(child)
		parent.see(child.history, child.clock)
	}
}

// Go starts f as a goroutine that nobody waits for.
func Go(f func()) {
	m, parent := active, active.current
	if m.scheduler != nil {
		m.scheduler.after(0, f)
		return
	}
	m.drain(parent)
	m.current = m.spawn(f)
	m.current.resume() // up to its first step
	m.current = parent
}

// Fail ends the execution as a failure.
func Fail(message string) {
	if active == nil {
		panic(message)
	}
	active.fail(fmt.Sprintf("g%d: %s", active.current.id, message))
	panic(unwinding{})
}

func (m *machine) fail(message string) {
	if !m.over {
		m.over, m.Failure = true, message
	}
}

// Steps returns how many steps the calling goroutine has taken.
func Steps() int { return active.current.steps }

func (t *thread) see(history uint64, clock time.Duration) {
	t.history, t.clock = mix(t.history, history), max(t.clock, clock)
}

func mix(a, b uint64) uint64 {
	x := (a^a>>29)*0xbf58476d1ce4e5b9 + b + 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * 0x94d049bb133111eb
	return x ^ x>>31
}
